#include "server/http/request.h"

#include <errno.h>
#include <string.h>
#include <sys/socket.h>

#include "proto/base/memory.h"
#include "server/base/text.h"
#include "server/http/reply.h"

const char *request_header(const Request *request, const char *name) {
    return MHD_lookup_connection_value(request->connection, MHD_HEADER_KIND, name);
}

const char *request_cookie(const Request *request, const char *name) {
    return MHD_lookup_connection_value(request->connection, MHD_COOKIE_KIND, name);
}

const char *request_query(const Request *request, const char *name) {
    const char *value = NULL;
    if (MHD_lookup_connection_value_n(request->connection, MHD_GET_ARGUMENT_KIND, name,
                                      strlen(name), &value, NULL) != MHD_YES)
        return NULL;
    return value ? value : "";
}

bool request_query_flag(Request *request, const char *name, bool *flag) {
    const char *text = request_query(request, name);
    if (!text)
        return true;
    *flag = !*text || strcmp(text, "1") == 0 || strcasecmp(text, "true") == 0;
    if (*flag || strcmp(text, "0") == 0 || strcasecmp(text, "false") == 0)
        return true;
    reply_problem(request, MHD_HTTP_BAD_REQUEST, "`%s` must be 0 or 1, not \"%.40s\".", name, text);
    return false;
}

bool request_query_count(Request *request, const char *name, int64_t *count) {
    const char *text = request_query(request, name);
    if (!text || !*text || text_to_count(text, count))
        return true;
    reply_problem(request, MHD_HTTP_BAD_REQUEST,
                  "`%s` must be a whole number that is not negative, not \"%.40s\".", name, text);
    return false;
}

// The name's place in a list such as "a, b", or -1.
static int place_in(const char *list, const char *name) {
    int place = 0;
    for (size_t length; (length = strcspn(list, ",")); place++) {
        if (length == strlen(name) && strncmp(list, name, length) == 0)
            return place;
        list += length + strspn(list + length, ", ");
    }
    return -1;
}

typedef struct {
    Request *request;
    unsigned seen; // a bit for each of the route's parameters
} QueryCheck;

static enum MHD_Result check_parameter(void *context, enum MHD_ValueKind kind, const char *name,
                                       const char *value) {
    (void)kind;
    QueryCheck *check = context;
    const char *known = check->request->route->query;
    if (!*name && !value) // between two ampersands
        return MHD_YES;
    int place = known ? place_in(known, name) : -1;
    if (place < 0)
        reply_problem(check->request, MHD_HTTP_BAD_REQUEST,
                      "There is no parameter \"%.40s\" here. This route takes%s%s.", name,
                      known ? ": " : " none", known ? known : "");
    else if (check->seen >> place & 1)
        reply_problem(check->request, MHD_HTTP_BAD_REQUEST, "`%s` may be given only once.", name);
    else
        check->seen |= 1U << place;
    return check->request->response ? MHD_NO : MHD_YES;
}

bool request_query_is_known(Request *request) {
    MHD_get_connection_values(request->connection, MHD_GET_ARGUMENT_KIND, check_parameter,
                              &(QueryCheck){request, 0});
    return !request->response;
}

void *request_keep(Request *request, size_t size, void (*release)(void *state)) {
    request->release = release;
    return request->state = memory_array(1, size);
}

bool request_client_has_left(const Request *request) {
    int socket =
        MHD_get_connection_info(request->connection, MHD_CONNECTION_INFO_CONNECTION_FD)->connect_fd;
    char byte;
    ssize_t got = recv(socket, &byte, 1, MSG_PEEK | MSG_DONTWAIT);
    return got == 0 || (got < 0 && errno != EAGAIN && errno != EINTR);
}
