#include "server/http/server.h"

#include <sched.h>
#include <stdlib.h>
#include <string.h>

#include "proto/base/memory.h"
#include "server/base/log.h"
#include "server/base/text.h"
#include "server/http/access.h"
#include "server/http/reply.h"
#include "server/http/router.h"
#include "server/http/wake.h"

enum {
    IDLE_SECONDS = 300,            // does not count for a stream that waits for events
    IGNORED_BODY_BYTES = 64 << 10, // taken by a route that wants none
    ALL_BODIES_BYTES = 1 << 30,
    // Of a refused body. A client that is cut off while it sends may never read the answer.
    DRAINED_BYTES = 64 << 20,
    // A client that has only shut its sending side looks gone, and a quick answer still reaches it.
    SLOW_REQUEST_NS = 500 * 1000 * 1000,
};

struct HttpServer {
    HttpOptions options;
    struct MHD_Daemon *daemon;
    uv_poll_t poll;
    uv_timer_t timeout;
    Sleepers sleepers;
    int open_handles;
    bool closing, has_replied;
    size_t body_bytes;
    char *access_stamp; // at the last review
    LIST_HEAD(, Request) requests;
    HttpFigures figures;
};

static void run(HttpServer *server);

static void on_again(uv_idle_t *idle) {
    run(idle->data);
}

static void on_timeout(uv_timer_t *timer) {
    run(timer->data);
}

static void on_ready(uv_poll_t *poll, int status, int events) {
    (void)status, (void)events;
    run(poll->data);
}

static void run(HttpServer *server) {
    Sleepers *sleepers = &server->sleepers;
    sleepers_take_turn(sleepers);
    uv_idle_stop(&sleepers->again);
    server->has_replied = false;
    MHD_run(server->daemon);
    // A client or proxy on this machine wakes on our core, and would wait there behind the streams.
    if (server->has_replied && !TAILQ_EMPTY(&sleepers->line))
        sched_yield();
    MHD_UNSIGNED_LONG_LONG wait = 0;
    bool has_timeout = MHD_get_timeout(server->daemon, &wait) == MHD_YES;
    if (!TAILQ_EMPTY(&sleepers->line) || (has_timeout && wait == 0))
        uv_idle_start(&sleepers->again, on_again); // a timer of 0 ms would starve the loop
    else if (has_timeout)
        uv_timer_start(&server->timeout, on_timeout, wait, 0);
}

static size_t body_limit(const Request *request) {
    return request->route->body_limit ? request->route->body_limit : IGNORED_BODY_BYTES;
}

static void refuse_size(Request *request) {
    char limit[TEXT_BYTES_SIZE];
    reply_problem(request, MHD_HTTP_CONTENT_TOO_LARGE,
                  "The body is larger than this route's limit of %s.",
                  text_of_bytes(limit, (int64_t)body_limit(request)));
}

static void drop_body(Request *request) {
    request->server->body_bytes -= request->body_size;
    free(request->body);
    request->body = NULL;
    request->body_size = request->body_capacity = 0;
}

static void take_body(Request *request, const char *bytes, size_t size) {
    if (request->received > body_limit(request)) {
        refuse_size(request);
    } else if (request->server->body_bytes + size > ALL_BODIES_BYTES) {
        reply_problem(request, MHD_HTTP_TOO_MANY_REQUESTS,
                      "Too many uploads are under way. Try again in a moment.");
        reply_header(request, MHD_HTTP_HEADER_RETRY_AFTER, "10");
    }
    if (request->response) {
        drop_body(request);
        return;
    }
    if (request->body_size + size >= request->body_capacity) {
        request->body_capacity = 2 * (request->body_size + size);
        request->body = memory_resize(request->body, request->body_capacity, 1);
    }
    *(char *)mempcpy(request->body + request->body_size, bytes, size) = '\0';
    request->body_size += size;
    request->server->body_bytes += size;
}

// Everything that can be refused from the headers alone.
static void screen(Request *request, int64_t announced) {
    const HttpOptions *options = &request->server->options;
    if (!access_identify(request, options->settings, options->store) ||
        !router_match(options->routes, request))
        return;
    if (request->route->audience == FOR_USERS && !request->signed_in)
        access_demand_token(request,
                            request_header(request, MHD_HTTP_HEADER_AUTHORIZATION)
                                ? "The token is not valid. Send `Authorization: Bearer TOKEN`."
                                : "This daemon has accounts. Send `Authorization: Bearer TOKEN`.");
    else if (request_query_is_known(request) && (uint64_t)announced > body_limit(request))
        refuse_size(request);
}

static enum MHD_Result send_reply(Request *request) {
    request->server->figures.responses[request->status / 100]++;
    request->server->has_replied = true;
    // The dashboard polls, so reads are logged only if they fail.
    if (request->status >= MHD_HTTP_BAD_REQUEST || strcmp(request->method, "GET") != 0)
        log_line("%.20s %.200s %u %s %.1f ms", request->method, request->path, request->status,
                 request->signed_in ? request->user.name : "-",
                 (double)(uv_hrtime() - request->began) / 1e6);
    return MHD_queue_response(request->connection, request->status, request->response);
}

static enum MHD_Result begin(Request *request) {
    const char *length = request_header(request, MHD_HTTP_HEADER_CONTENT_LENGTH);
    int64_t announced = 0;
    if (length && !text_to_count(length, &announced))
        announced = INT64_MAX;
    screen(request, announced);
    bool client_waits = request_header(request, MHD_HTTP_HEADER_EXPECT);
    if (request->response && (client_waits || announced > DRAINED_BYTES))
        return send_reply(request);
    return MHD_YES;
}

static enum MHD_Result complete(Request *request) {
    bool woken = request->handled;
    if (!request->response && !woken) {
        request->handled = true;
        if (request->server->closing)
            reply_problem(request, MHD_HTTP_SERVICE_UNAVAILABLE, "The daemon is shutting down.");
        else if (request->unwanted)
            access_demand_token(request, "The token is no longer valid.");
        else
            request->route->handle(request);
    }
    if (request->response)
        return send_reply(request);
    if (woken)
        return MHD_NO; // only http_stop() wakes a request that has no reply
    request_suspend(request);
    return MHD_YES;
}

// Called after the headers, for each piece of the body, and then until there is a response.
static enum MHD_Result on_request(void *context, struct MHD_Connection *connection, const char *url,
                                  const char *method, const char *version, const char *upload,
                                  size_t *upload_size, void **slot) {
    (void)version;
    HttpServer *server = context;
    Request *request = *slot;
    if (!request) {
        *slot = request = memory_array(1, sizeof *request);
        *request = (Request){.application = server->options.application,
                             .method = method,
                             .path = memory_text(url),
                             .server = server,
                             .sleepers = &server->sleepers,
                             .connection = connection,
                             .began = uv_hrtime()};
        LIST_INSERT_HEAD(&server->requests, request, open);
        return begin(request);
    }
    if (*upload_size == 0)
        return complete(request);
    request->received += *upload_size;
    if (!request->response)
        take_body(request, upload, *upload_size);
    *upload_size = 0;
    size_t patience = DRAINED_BYTES + (request->route ? body_limit(request) : 0);
    return request->received > patience ? MHD_NO : MHD_YES;
}

static void on_over(void *context, struct MHD_Connection *connection, void **slot,
                    enum MHD_RequestTerminationCode code) {
    (void)context, (void)connection, (void)code;
    Request *request = *slot;
    if (!request)
        return;
    LIST_REMOVE(request, open);
    if (request->release)
        request->release(request->state);
    if (request->response)
        MHD_destroy_response(request->response);
    drop_body(request);
    for (int i = 0; i < ROUTE_PARAMETERS; i++)
        free(request->parameters[i]);
    free(request->path);
    free(request);
    *slot = NULL;
}

HttpServer *http_start(const HttpOptions *options) {
    HttpServer *server = memory_array(1, sizeof *server);
    server->options = *options;
    TAILQ_INIT(&server->sleepers.line);
    server->sleepers.run = on_again;
    server->daemon = MHD_start_daemon(MHD_USE_EPOLL | MHD_ALLOW_SUSPEND_RESUME, 0, NULL, NULL,
                                      on_request, server, MHD_OPTION_LISTEN_SOCKET, options->socket,
                                      MHD_OPTION_CONNECTION_LIMIT, options->connection_limit,
                                      MHD_OPTION_CONNECTION_TIMEOUT, (unsigned)IDLE_SECONDS,
                                      MHD_OPTION_NOTIFY_COMPLETED, on_over, NULL, MHD_OPTION_END);
    if (!server->daemon) {
        free(server);
        return NULL;
    }
    uv_poll_init(options->loop, &server->poll,
                 MHD_get_daemon_info(server->daemon, MHD_DAEMON_INFO_EPOLL_FD)->epoll_fd);
    uv_timer_init(options->loop, &server->timeout);
    uv_idle_init(options->loop, &server->sleepers.again);
    server->poll.data = server->timeout.data = server->sleepers.again.data = server;
    uv_poll_start(&server->poll, UV_READABLE, on_ready);
    uv_idle_start(&server->sleepers.again,
                  on_again); // the first run registers the listening socket
    return server;
}

static bool access_has_changed(HttpServer *server) {
    char *stamp = NULL;
    if (store_access_stamp(server->options.store, &stamp) != STORE_OK)
        return false;
    bool changed = !server->access_stamp || strcmp(stamp, server->access_stamp) != 0;
    free(server->access_stamp);
    server->access_stamp = stamp;
    return changed;
}

void http_review(HttpServer *server) {
    bool asks_again = access_has_changed(server);
    for (Request *request = LIST_FIRST(&server->requests); request;
         request = LIST_NEXT(request, open)) {
        bool is_slow = request->handled && !request->response &&
                       uv_hrtime() - request->began > SLOW_REQUEST_NS;
        bool is_guarded =
            request->signed_in && request->route && request->route->audience == FOR_USERS;
        if ((is_slow && request_client_has_left(request)) ||
            (asks_again && is_guarded && !access_still_holds(request, server->options.store)))
            request->unwanted = true;
    }
}

void http_close(HttpServer *server) {
    server->closing = true;
    for (Request *request = LIST_FIRST(&server->requests); request;
         request = LIST_NEXT(request, open))
        request->unwanted = true;
}

static void on_closed(uv_handle_t *handle) {
    HttpServer *server = handle->data;
    if (--server->open_handles == 0)
        free(server);
}

void http_stop(HttpServer *server) {
    // libmicrohttpd aborts on a suspended connection. The run sends the last replies.
    sleepers_wake_all(&server->sleepers);
    MHD_run(server->daemon);
    uv_handle_t *handles[] = {(uv_handle_t *)&server->poll, (uv_handle_t *)&server->timeout,
                              (uv_handle_t *)&server->sleepers.again};
    for (size_t i = 0; i < sizeof handles / sizeof(uv_handle_t *); i++, server->open_handles++)
        uv_close(handles[i], on_closed);
    MHD_stop_daemon(server->daemon);
    server->daemon = NULL;
    free(server->access_stamp);
}

HttpFigures http_figures(const HttpServer *server) {
    HttpFigures figures = server->figures;
    figures.connections =
        MHD_get_daemon_info(server->daemon, MHD_DAEMON_INFO_CURRENT_CONNECTIONS)->num_connections;
    return figures;
}
