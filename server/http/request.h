// One request, as its handler sees it. Everything here is for the loop.
//
// A handler replies at once or later. Until it does, the request cannot go away, so work in other
// threads may use the request's body and state. The same holds from a body reader's returning
// BODY_WAIT until the request is woken.
#pragma once

#include <microhttpd.h>
#include <stdatomic.h>
#include <stdbool.h>
#include <sys/queue.h>

#include "server/store/users.h"

typedef struct HttpServer HttpServer;
typedef struct Request Request;
typedef struct Sleepers Sleepers;
typedef void Handler(Request *request);

typedef enum { FOR_USERS, FOR_ANYONE } Audience;

typedef struct {
    const char *method;  // GET covers HEAD
    const char *pattern; // a * stands for one segment
    Handler *handle;
    Audience audience;
    size_t body_limit;
    const char *query; // its parameters, as "a, b", or NULL for none; any other is refused
} Route;

enum { ROUTE_PARAMETERS = 2 };

// Returns a count of bytes, or one of these.
enum { BODY_WAIT = 0, BODY_END = -1, BODY_BROKEN = -2 };
typedef ssize_t BodyReader(void *context, char *bytes, size_t capacity);

struct Request {
    void *application; // as given to http_start()
    const char *method;
    char *path;
    char *parameters[ROUTE_PARAMETERS]; // what the route's stars stand for
    char *body;                         // followed by a NUL; NULL if there is none
    size_t body_size;
    bool accounts;  // the daemon has users
    bool signed_in; // `user` is known; always so without accounts
    User user;
    atomic_bool unwanted; // slow work for it may stop, and its body is broken off; for any thread

    void *state; // the handler's, released by `release` when the request is over
    void (*release)(void *state);

    // The rest belongs to this folder.
    HttpServer *server;
    Sleepers *sleepers;
    struct MHD_Connection *connection;
    const Route *route;
    struct MHD_Response *response;
    unsigned status;
    BodyReader *read_body;
    void *body_context;
    size_t received, body_capacity;
    uint64_t began; // nanoseconds
    bool handled, suspended, in_line;
    LIST_ENTRY(Request) open, sleeping;
    TAILQ_ENTRY(Request) line;
};

// NULL if absent.
const char *request_header(const Request *request, const char *name);
const char *request_cookie(const Request *request, const char *name);
const char *request_query(const Request *request, const char *name);

// These leave the value alone if the parameter is absent. If it is bad they reply and return false.
bool request_query_flag(Request *request, const char *name, bool *flag);
bool request_query_count(Request *request, const char *name, int64_t *count);

// Replies and returns false if there is a parameter that the route does not know, or a repeated
// one.
bool request_query_is_known(Request *request);

// Zeroed state for the handler, which `release` must free().
void *request_keep(Request *request, size_t size, void (*release)(void *state));

// Has a waiting body read again. The second takes its turn behind others, a few at each turn of the
// loop, so that an event for a thousand streams does not hold up a single request.
void request_wake(Request *request);
void request_wake_in_turn(Request *request);

// A waiting request does not learn of this by itself.
bool request_client_has_left(const Request *request);
