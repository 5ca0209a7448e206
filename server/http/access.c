#include "server/http/access.h"

#include <string.h>

#include "server/http/origin.h"
#include "server/http/reply.h"

static bool origin_passes(Request *request, const Settings *settings) {
    const char *origin = request_header(request, MHD_HTTP_HEADER_ORIGIN);
    if (!origin || origin_is_ours(settings, origin, request_header(request, MHD_HTTP_HEADER_HOST)))
        return true;
    reply_problem(request, MHD_HTTP_FORBIDDEN,
                  "Requests from pages of the Origin \"%.200s\" are refused. If that is this "
                  "daemon's reverse proxy, name it with --allow-host.",
                  origin);
    return false;
}

static enum MHD_Result find_proxy_header(void *found, enum MHD_ValueKind kind, const char *name,
                                         const char *value) {
    static const char prefix[] = "X-Forwarded-";
    (void)kind, (void)value;
    *(bool *)found |= strncasecmp(name, prefix, strlen(prefix)) == 0 ||
                      strcasecmp(name, MHD_HTTP_HEADER_FORWARDED) == 0 ||
                      strcasecmp(name, MHD_HTTP_HEADER_VIA) == 0 ||
                      strcasecmp(name, "X-Real-IP") == 0;
    return MHD_YES;
}

// A proxy on this machine comes over loopback, with whatever Host its own client chose.
static bool came_through_proxy(const Request *request) {
    bool found = false;
    MHD_get_connection_values(request->connection, MHD_HEADER_KIND, find_proxy_header, &found);
    return found;
}

static bool admit_local(Request *request, const Settings *settings) {
    const struct sockaddr *client =
        MHD_get_connection_info(request->connection, MHD_CONNECTION_INFO_CLIENT_ADDRESS)
            ->client_addr;
    const char *host = request_header(request, MHD_HTTP_HEADER_HOST);
    if (!address_is_loopback(client)) {
        reply_problem(request, MHD_HTTP_FORBIDDEN,
                      "With no users, the daemon serves only its own machine. Add one with "
                      "`rubatod user add NAME`.");
        return false;
    }
    if (settings->allowed_host_count == 0 && came_through_proxy(request)) {
        reply_problem(request, MHD_HTTP_FORBIDDEN,
                      "With no users, the daemon serves nobody through a proxy. Add one with "
                      "`rubatod user add NAME`. If the proxy itself decides who may enter, name it "
                      "with --allow-host.");
        return false;
    }
    if (host && !host_is_ours(settings, host)) {
        reply_problem(request, MHD_HTTP_FORBIDDEN,
                      "With no users, the daemon does not answer to the Host \"%.200s\". Use "
                      "localhost, or name a reverse proxy with --allow-host.",
                      host);
        return false;
    }
    request->user = (User){.name = LOCAL_USER, .admin = true};
    request->signed_in = true;
    return origin_passes(request, settings);
}

static const char *bearer_token(const Request *request) {
    static const char scheme[] = "Bearer ";
    const char *header = request_header(request, MHD_HTTP_HEADER_AUTHORIZATION);
    if (!header || strncasecmp(header, scheme, strlen(scheme)) != 0)
        return NULL;
    header += strlen(scheme);
    return header + strspn(header, " ");
}

static StoreResult find_user(const Request *request, Store *store, User *user) {
    const char *token = bearer_token(request), *cookie = request_cookie(request, SESSION_COOKIE);
    if (token)
        return store_find_by_token(store, token, user);
    return cookie ? store_find_by_cookie(store, cookie, user) : STORE_MISSING;
}

bool access_identify(Request *request, const Settings *settings, Store *store) {
    StoreResult found = store_find_any_user(store);
    if (found == STORE_MISSING)
        return admit_local(request, settings);
    request->accounts = true;
    // A browser adds a cookie by itself, whichever page asks, but never a token.
    if (!bearer_token(request) && !origin_passes(request, settings))
        return false;
    if (found == STORE_OK)
        found = find_user(request, store, &request->user);
    request->signed_in = found == STORE_OK;
    if (found == STORE_OK || found == STORE_MISSING)
        return true;
    reply_store_failure(request, "look up its users", found);
    return false;
}

bool access_still_holds(const Request *request, Store *store) {
    if (!request->accounts)
        return store_find_any_user(store) != STORE_OK;
    return find_user(request, store, &(User){0}) != STORE_MISSING;
}

void access_demand_token(Request *request, const char *detail) {
    reply_problem(request, MHD_HTTP_UNAUTHORIZED, "%s", detail);
    reply_header(request, MHD_HTTP_HEADER_WWW_AUTHENTICATE, "Bearer realm=\"rubato\"");
}
