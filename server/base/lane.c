#include "server/base/lane.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "proto/base/memory.h"

enum {
    QUEUE_WIDTH = 4,
    FILES_WIDTH = 3,
    REMOVALS_WIDTH = 4,
    CHECKS_WIDTH = 16,
    SLOW_TASKS_PER_USER = 2,
    CROWD = 4, // with so many tasks running, the rest of a lane is for users who have none
    EXECUTOR_THREADS = 2, // executors use the pool directly
};

typedef struct LaneTask {
    uv_work_t request;
    Lane *lane;
    LaneUser *user;
    LaneStep *work, *done;
    void *context;
    STAILQ_ENTRY(LaneTask) link;
} LaneTask;

struct LaneUser {
    char *name;
    int running_count;
    STAILQ_HEAD(, LaneTask) waiting;
    TAILQ_ENTRY(LaneUser) link;
};

static int lane_init(Lane *lane, uv_loop_t *loop, int width, int width_per_user) {
    *lane = (Lane){.loop = loop, .width = width, .width_per_user = width_per_user};
    TAILQ_INIT(&lane->users);
    return width;
}

void lanes_init(Lanes *lanes, uv_loop_t *loop) {
    int threads = lane_init(&lanes->store, loop, 1, 1) +
                  lane_init(&lanes->queue, loop, QUEUE_WIDTH, QUEUE_WIDTH) +
                  lane_init(&lanes->files, loop, FILES_WIDTH, FILES_WIDTH) +
                  lane_init(&lanes->checks, loop, CHECKS_WIDTH, SLOW_TASKS_PER_USER) +
                  lane_init(&lanes->removals, loop, REMOVALS_WIDTH, SLOW_TASKS_PER_USER) +
                  EXECUTOR_THREADS;
    char *size = memory_format("%d", threads);
    setenv("UV_THREADPOOL_SIZE", size, 1);
    free(size);
}

bool lanes_are_idle_but_for_checks(const Lanes *lanes) {
    return !lanes->store.running_count && !lanes->queue.running_count &&
           !lanes->files.running_count && !lanes->removals.running_count;
}

static LaneUser *find_user(Lane *lane, const char *name) {
    LaneUser *user = TAILQ_FIRST(&lane->users);
    while (user && strcmp(user->name, name) != 0)
        user = TAILQ_NEXT(user, link);
    if (user)
        return user;
    user = memory_array(1, sizeof *user);
    user->name = memory_text(name);
    STAILQ_INIT(&user->waiting);
    TAILQ_INSERT_TAIL(&lane->users, user, link);
    return user;
}

static LaneUser *choose(const Lane *lane) {
    LaneUser *chosen = NULL;
    int most = lane->running_count < CROWD ? lane->width_per_user : 1;
    for (LaneUser *user = TAILQ_FIRST(&lane->users); user; user = TAILQ_NEXT(user, link))
        if (!STAILQ_EMPTY(&user->waiting) &&
            user->running_count < (chosen ? chosen->running_count : most))
            chosen = user;
    return chosen;
}

static void work_in_thread(uv_work_t *request) {
    LaneTask *task = request->data;
    task->work(task->context);
}

static void fill(Lane *lane);

static void finish(uv_work_t *request, int status) {
    (void)status; // nothing is ever cancelled
    LaneTask *task = request->data;
    Lane *lane = task->lane;
    LaneUser *user = task->user;
    lane->running_count--;
    if (--user->running_count == 0 && STAILQ_EMPTY(&user->waiting)) {
        TAILQ_REMOVE(&lane->users, user, link);
        free(user->name);
        free(user);
    }
    if (task->done)
        task->done(task->context);
    free(task);
    fill(lane);
}

static void fill(Lane *lane) {
    for (LaneUser *user; lane->running_count < lane->width && (user = choose(lane));) {
        LaneTask *task = STAILQ_FIRST(&user->waiting);
        STAILQ_REMOVE_HEAD(&user->waiting, link);
        TAILQ_REMOVE(&lane->users, user, link);
        TAILQ_INSERT_TAIL(&lane->users, user, link);
        user->running_count++;
        lane->running_count++;
        uv_queue_work(lane->loop, &task->request, work_in_thread, finish);
    }
}

void lane_run(Lane *lane, const char *user, LaneStep *work, LaneStep *done, void *context) {
    LaneTask *task = memory_array(1, sizeof *task);
    *task = (LaneTask){.request.data = task,
                       .lane = lane,
                       .user = find_user(lane, user ? user : ""),
                       .work = work,
                       .done = done,
                       .context = context};
    STAILQ_INSERT_TAIL(&task->user->waiting, task, link);
    fill(lane);
}
