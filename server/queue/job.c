// The set of unfinished jobs, and what every phase does to one of them.
#include "server/queue/job.h"

#include <math.h>
#include <search.h>
#include <stdlib.h>
#include <string.h>

#include "proto/base/memory.h"
#include "server/queue/staging.h"

static int compare_ids(const void *a, const void *b) {
    return strcmp(((const JobRecord *)a)->id, ((const JobRecord *)b)->id);
}

Job *job_find(Queue *queue, const char *id) {
    JobRecord key;
    snprintf(key.id, sizeof key.id, "%s", id);
    Job **found = tfind(&key, &queue->by_id, compare_ids);
    return found ? *found : NULL;
}

size_t queue_find_owner(Queue *queue, const char *name) {
    for (size_t i = 0; i < queue->owner_count; i++)
        if (strcmp(queue->owners[i].name, name) == 0)
            return i;
    queue->owners = memory_resize(queue->owners, queue->owner_count + 1, sizeof(Owner));
    queue->owners[queue->owner_count] = (Owner){.name = memory_text(name)};
    return queue->owner_count++;
}

const char *queue_executor_name(const Queue *queue) {
    return queue->services.settings->executor == EXECUTOR_LOCAL ? "local" : "slurm";
}

void queue_reorder(Queue *queue) {
    free(queue->order);
    queue->order = NULL;
    queue->has_changed = true;
}

static Jobs *list_for(Queue *queue, Phase phase) {
    if (phase == PHASE_HELD)
        return NULL;
    return phase == PHASE_WAITING ? &queue->waiting : &queue->active;
}

void job_set_phase(Job *job, Phase phase) {
    Queue *queue = job->queue;
    Jobs *from = list_for(queue, job->phase), *to = list_for(queue, phase);
    queue->owners[job->owner].waiting += (phase <= PHASE_WAITING) - (job->phase <= PHASE_WAITING);
    job->phase = phase;
    if (from == to)
        return;
    if (from)
        TAILQ_REMOVE(from, job, link);
    if (to)
        TAILQ_INSERT_TAIL(to, job, link);
    queue_reorder(queue);
    if (to == &queue->active && !queue->closing && !uv_is_active((uv_handle_t *)&queue->tick))
        uv_timer_again(&queue->tick);
}

static void set_feed_live(Job *job, bool live) {
    Feed *feed = feed_find(&job->queue->feeds, job->folder);
    if (feed)
        feed_set_live(feed, live);
}

Job *job_create(Queue *queue, const char *id, const char *owner) {
    Job *job = memory_array(1, sizeof *job);
    snprintf(job->record.id, sizeof job->record.id, "%s", id);
    job->queue = queue;
    job->owner = queue_find_owner(queue, owner);
    job->folder = job_folder(queue->services.settings, id);
    queue->owners[job->owner].waiting++;
    if (!tsearch(job, &queue->by_id, compare_ids))
        abort(); // out of memory, as in memory.h
    set_feed_live(job, true);
    return job;
}

void job_free(void *node) {
    Job *job = node;
    feed_leave(&job->events);
    job_record_clear(&job->record);
    free(job->death.cause);
    free(job->death.limit);
    free(job->folder);
    free(job);
}

void job_forget(Job *job) {
    Queue *queue = job->queue;
    job_set_phase(job, PHASE_HELD);
    queue->owners[job->owner].waiting--;
    tdelete(job, &queue->by_id, compare_ids);
    set_feed_live(job, false);
    job_free(job);
}

void queue_follow(Queue *queue, const char *id, FeedReader *reader) {
    char *folder = job_folder(queue->services.settings, id);
    feed_join(&queue->feeds, &queue->services.lanes->queue, folder, reader);
    feed_set_live(reader->feed, job_find(queue, id) != NULL);
    free(folder);
}

uint64_t job_now(const Job *job) {
    return uv_now(job->queue->services.loop);
}

void job_run_step(Job *job, LaneStep *work, LaneStep *done) {
    job->busy = true;
    lane_run(&job->queue->services.lanes->queue, NULL, work, done, job);
}

void job_finish_step(Job *job) {
    job->busy = false;
    job->queue->advance(job);
}

// The first reason stands, but a pause gives way to any other.
void job_request_stop(Job *job, JobError reason) {
    JobRun *run = &job->record.run;
    if ((run->stop.code && !outcome_is_paused(run)) || job->phase >= PHASE_DECIDED) {
        job_error_clear(&reason);
        return;
    }
    job_error_clear(&run->stop);
    run->stop = reason;
    job->unsaved = true;
    if (job->phase == PHASE_WAITING)
        job_set_phase(job, PHASE_GONE);
}

Worker job_worker(const Job *job) {
    const JobRecord *record = &job->record;
    double limit = job->queue->services.settings->limits.wall_seconds;
    double seconds = limit > 0 ? fmax(limit - record->run.used_seconds, 1) : 0;
    if (record->max_wall_seconds > 0 && (seconds == 0 || record->max_wall_seconds < seconds))
        seconds = record->max_wall_seconds;
    return (Worker){record->id, job->folder, record->ranks, record->run.handle,
                    .wall_seconds = seconds};
}

void job_note_size(const Job *job, int64_t bytes) {
    usage_note(job->queue->services.usage, USAGE_JOBS, job->record.id, job->record.owner, bytes);
}
