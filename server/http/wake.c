#include "server/http/wake.h"

enum { WAKES_PER_TURN = 8 }; // libmicrohttpd searches all waiting connections in each such turn

void request_suspend(Request *request) {
    request->suspended = true;
    LIST_INSERT_HEAD(&request->sleepers->all, request, sleeping);
    MHD_suspend_connection(request->connection);
}

void request_wake(Request *request) {
    Sleepers *sleepers = request->sleepers;
    if (!request->suspended)
        return;
    if (request->in_line)
        TAILQ_REMOVE(&sleepers->line, request, line);
    LIST_REMOVE(request, sleeping);
    request->suspended = request->in_line = false;
    MHD_resume_connection(request->connection);
    uv_idle_start(&sleepers->again, sleepers->run);
}

void request_wake_in_turn(Request *request) {
    Sleepers *sleepers = request->sleepers;
    if (!request->suspended || request->in_line)
        return;
    request->in_line = true;
    TAILQ_INSERT_TAIL(&sleepers->line, request, line);
    uv_idle_start(&sleepers->again, sleepers->run);
}

void sleepers_take_turn(Sleepers *sleepers) {
    for (int i = 0; i < WAKES_PER_TURN && !TAILQ_EMPTY(&sleepers->line); i++)
        request_wake(TAILQ_FIRST(&sleepers->line));
}

void sleepers_wake_all(Sleepers *sleepers) {
    while (!LIST_EMPTY(&sleepers->all))
        request_wake(LIST_FIRST(&sleepers->all));
}
