// A bounded share of libuv's thread pool, so that one kind of slow work cannot hold up another.
#pragma once

#include <stdbool.h>
#include <sys/queue.h>
#include <uv.h>

typedef void LaneStep(void *context);
typedef struct LaneUser LaneUser;

typedef struct {
    uv_loop_t *loop;
    int width;          // tasks at once; with 1, one user's run in the order given
    int width_per_user; // of those, for one user
    int running_count;
    TAILQ_HEAD(, LaneUser) users; // who have tasks here; the one served longest ago is first
} Lane;

typedef struct {
    Lane store;    // writes to the database, in order
    Lane queue;    // the queue's small reads and writes in job folders
    Lane files;    // reads for clients
    Lane removals; // of folders
    Lane checks;   // meshing and parsing, which can take minutes and may be given up at any point
} Lanes;

// Sizes the thread pool, so it comes before any other use of the pool.
void lanes_init(Lanes *lanes, uv_loop_t *loop);
bool lanes_are_idle_but_for_checks(const Lanes *lanes);

// Calls `work` in a thread and then `done`, unless NULL, on the loop. Users take turns, and the
// one with the fewest tasks running goes first. A `user` of NULL is the daemon itself.
void lane_run(Lane *lane, const char *user, LaneStep *work, LaneStep *done, void *context);
