// The HTTP API and the dashboard. proto/openapi.json describes them, and routes.c lists them.
#pragma once

#include "proto/base/address.h"
#include "server/http/server.h"
#include "server/queue/queue.h"

typedef struct Stream Stream;

// Every request's `application`.
typedef struct {
    Services services;
    Queue *queue;
    HttpServer *http;
    LIST_HEAD(, Stream) streams;
    size_t stream_count;
} Api;

extern const Route api_routes[];

enum { API_HEARTBEAT_MS = 15000, API_REVIEW_MS = 500 };

// Ends the streams of users who have lost access, and the checks that nobody waits for.
void api_review(Api *api);

// Keeps idle event streams open through proxies, and ends those whose client has left.
void api_heartbeat(Api *api);
