// libmicrohttpd, driven by the loop.
#pragma once

#include <uv.h>

#include "server/http/request.h"
#include "server/settings.h"

typedef struct {
    uv_loop_t *loop;
    const Settings *settings;
    Store *store; // the reader
    const Route *routes;
    void *application;
    int socket; // listening; taken over
    unsigned connection_limit;
} HttpOptions;

typedef struct {
    uint64_t responses[6]; // by the first digit of the status
    unsigned connections;
} HttpFigures;

HttpServer *http_start(const HttpOptions *options); // NULL on failure

// Marks as unwanted each request whose user has lost access, or whose client has left unanswered.
void http_review(HttpServer *server);

// Refuses new requests and marks the others as unwanted. Stop only once no handler has work under
// way.
void http_close(HttpServer *server);
void http_stop(HttpServer *server);

HttpFigures http_figures(const HttpServer *server);
