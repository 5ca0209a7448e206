// Signing in and out, for the dashboard: a token is traded for a cookie that scripts cannot read.
#include <string.h>

#include "server/api/handlers.h"
#include "server/api/task.h"
#include "server/base/clock.h"
#include "server/base/secret.h"
#include "server/http/access.h"
#include "server/http/reply.h"

enum { SESSION_SECONDS = 30 * 24 * 3600 };

typedef struct {
    Task task;
    User user;
    char cookie[SECRET_TOKEN_SIZE];
} SignIn;

static void describe(Request *request, const User *user) {
    reply_json(request, MHD_HTTP_OK,
               json_pack("{sb ss? sb}", "accounts", request->accounts, "user",
                         user ? user->name : NULL, "admin", user && user->admin));
}

void session_show(Request *request) {
    describe(request, request->signed_in ? &request->user : NULL);
}

static bool header_starts_with(const Request *request, const char *name, const char *start) {
    const char *value = request_header(request, name);
    return value && strncasecmp(value, start, strlen(start)) == 0;
}

static void set_cookie(Request *request, const char *value, int seconds) {
    bool secure = header_starts_with(request, "X-Forwarded-Proto", "https") ||
                  header_starts_with(request, MHD_HTTP_HEADER_ORIGIN, "https");
    reply_header(request, MHD_HTTP_HEADER_SET_COOKIE,
                 SESSION_COOKIE "=%s; Path=/; Max-Age=%d; HttpOnly; SameSite=Strict%s", value,
                 seconds, secure ? "; Secure" : "");
}

static void add_session(void *state) {
    SignIn *sign_in = state;
    int64_t expiry = clock_now() + (int64_t)SESSION_SECONDS * 1000;
    task_note_stored(state, store_add_session(sign_in->task.api->services.writer,
                                              sign_in->user.name, sign_in->cookie, expiry));
}

static void session_is_added(void *state) {
    SignIn *sign_in = state;
    if (task_refuse_if_failed(state))
        return;
    describe(sign_in->task.request, &sign_in->user);
    set_cookie(sign_in->task.request, sign_in->cookie, SESSION_SECONDS);
}

void session_open(Request *request) {
    if (!request->accounts) {
        session_show(request);
        return;
    }
    SignIn *sign_in = task_begin(request, sizeof *sign_in, "start a session", NULL);
    Task *task = &sign_in->task;
    json_t *body = task_decode_body(task); // a few kilobytes at most
    const char *token = json_string_value(json_object_get(body, "token"));
    if (token)
        task->trouble.stored =
            store_find_by_token(task->api->services.reader, token, &sign_in->user);
    else
        diagnostics_add(&task->trouble.faults, "/token",
                        "must be the text that `rubatod user add` printed");
    json_decref(body);
    if (task->trouble.stored == STORE_MISSING) {
        access_demand_token(request, "The token is not valid.");
    } else if (!task_refuse_if_failed(task)) {
        secret_random(sign_in->cookie, sizeof sign_in->cookie);
        task_run(task, &task->lanes->store, add_session, session_is_added);
    }
}

typedef struct {
    Task task;
    const char *cookie;
} SignOut;

static void remove_session(void *state) {
    SignOut *sign_out = state;
    if (sign_out->cookie)
        task_note_stored(
            state, store_remove_session(sign_out->task.api->services.writer, sign_out->cookie));
}

static void session_is_removed(void *state) {
    Task *task = state;
    if (!task_refuse_if_failed(task))
        reply_empty(task->request, MHD_HTTP_NO_CONTENT);
    set_cookie(task->request, "", 0);
}

void session_close(Request *request) {
    SignOut *sign_out = task_begin(request, sizeof *sign_out, "end the session", NULL);
    sign_out->cookie = request_cookie(request, SESSION_COOKIE);
    task_run(&sign_out->task, &sign_out->task.lanes->store, remove_session, session_is_removed);
}
