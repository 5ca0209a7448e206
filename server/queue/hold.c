// What keeps jobs from starting although it is their turn: a disk that is nearly full, a quota, a
// missing owner, or starts that have just come to nothing. All of these can pass, and fail no job.
#include <stdarg.h>
#include <string.h>

#include "server/base/folder.h"
#include "server/base/log.h"
#include "server/base/text.h"
#include "server/queue/job.h"
#include "server/store/users.h"

enum {
    FLOOR_PERCENT = 5,
    LOWEST_FLOOR_BYTES = 1 << 20, // above the reserve that the database frees on a full disk
    HIGHEST_FLOOR_BYTES = 512 << 20,
    FIRST_PAUSE_MS = 1000,
    LONGEST_QUEUE_PAUSE_MS = 30 * 1000,
    LONGEST_JOB_PAUSE_MS = 5 * 60 * 1000,
};

Delay delay_for(const char *code, const char *format, ...) {
    Delay delay = {.code = code};
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(delay.message, sizeof delay.message, format, arguments);
    va_end(arguments);
    return delay;
}

static Room room_at(const char *path) {
    DiskSpace space = folder_space(path);
    int64_t floor = space.total / 100 * FLOOR_PERCENT;
    floor = floor < HIGHEST_FLOOR_BYTES ? floor : HIGHEST_FLOOR_BYTES;
    return (Room){space.available, floor > LOWEST_FLOOR_BYTES ? floor : LOWEST_FLOOR_BYTES};
}

// The database may be on a small disk of its own, for which a floor meant for results is too high.
Room hold_measure_room(const Settings *settings) {
    Room jobs = room_at(settings->jobs), data = room_at(settings->data);
    if (settings->free_disk_bytes >= 0) {
        jobs.floor = settings->free_disk_bytes;
        data.floor = data.floor < jobs.floor ? data.floor : jobs.floor;
    }
    return data.free - data.floor < jobs.free - jobs.floor ? data : jobs;
}

void hold_note_room(Queue *queue, Room room) {
    bool is_low = room.free < room.floor;
    if (is_low != (queue->room.free < queue->room.floor))
        log_line(is_low ? "the disk is nearly full, and no job starts until there is room"
                        : "the disk has room again");
    queue->room = room;
}

Delay hold_for_quota(const Queue *queue, const char *owner) {
    Delay delay = {0};
    delay.code = usage_find_shortage(queue->services.usage, owner, 0, delay.message);
    return delay;
}

Delay hold_for_room(const Queue *queue) {
    char free[TEXT_BYTES_SIZE], floor[TEXT_BYTES_SIZE];
    if (queue->room.free >= queue->room.floor)
        return (Delay){0};
    return delay_for("disk_low",
                     "The server's disk is too full: it has %s free, and jobs start only with %s "
                     "(--min-free-disk). Delete jobs, or make room otherwise.",
                     text_of_bytes(free, queue->room.free),
                     text_of_bytes(floor, queue->room.floor));
}

Delay hold_on_all(const Queue *queue) {
    Delay delay = hold_for_room(queue);
    if (delay.code || (delay = hold_for_quota(queue, NULL)).code)
        return delay;
    return uv_now(queue->services.loop) < queue->backoff.until ? queue->backoff.cause : delay;
}

Delay hold_on_owner(const Queue *queue, const char *owner) {
    Store *store = queue->services.reader;
    if (strcmp(owner, LOCAL_USER) != 0 && store_find_user(store, owner) == STORE_MISSING &&
        store_find_any_user(store) == STORE_OK)
        return delay_for("owner_removed",
                         "The user %s has been removed. The job waits until they are added again, "
                         "or an admin cancels it.",
                         owner);
    return hold_for_quota(queue, owner);
}

static void double_pause(Backoff *backoff, uint64_t now, uint64_t first, uint64_t longest) {
    bool is_repeat = backoff->pause > 0 && now < backoff->until + LONGEST_JOB_PAUSE_MS;
    backoff->pause = is_repeat ? 2 * backoff->pause : first;
    backoff->pause = backoff->pause < longest ? backoff->pause : longest;
    backoff->until = now + backoff->pause;
}

// The next job would most likely fare no better, so the whole queue pauses. This one pauses for
// longer, or it would stand in the way for ever if the cause were its own.
void hold_back_off(Job *job) {
    Queue *queue = job->queue;
    uint64_t now = job_now(job);
    double_pause(&job->backoff, now, (uint64_t)2 * FIRST_PAUSE_MS, LONGEST_JOB_PAUSE_MS);
    queue->backoff.cause = job->backoff.cause;
    queue->is_wary = true;
    queue->figures.starts_put_off++;
    if (now < queue->backoff.until)
        return; // one of several that were under way together
    double_pause(&queue->backoff, now, FIRST_PAUSE_MS, LONGEST_QUEUE_PAUSE_MS);
    log_line("job %s: no job is started for %d s. %s", job->record.id,
             (int)(queue->backoff.pause / 1000), job->backoff.cause.message);
}

bool hold_is_refused(const Queue *queue) {
    return queue->backoff.cause.code && strcmp(queue->backoff.cause.code, "start_refused") == 0;
}

void hold_relent(Queue *queue) {
    queue->has_changed = true;
    if (!hold_is_refused(queue))
        return;
    queue->backoff = (Backoff){0};
    for (Job *job = TAILQ_FIRST(&queue->waiting); job; job = TAILQ_NEXT(job, link))
        job->backoff.until = job_now(job);
}
