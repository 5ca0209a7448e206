// Requests that wait for a reply or for more of their body. libmicrohttpd knows them as suspended.
#pragma once

#include <uv.h>

#include "server/http/request.h"

struct Sleepers {
    LIST_HEAD(, Request) all;
    TAILQ_HEAD(, Request) line; // those that are to wake in turn
    // Resuming a connection does not wake the loop, so this runs the server again.
    uv_idle_t again;
    uv_idle_cb run;
};

void request_suspend(Request *request);

// Wakes the first few in the line.
void sleepers_take_turn(Sleepers *sleepers);
void sleepers_wake_all(Sleepers *sleepers);
