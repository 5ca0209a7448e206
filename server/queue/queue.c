// The queue as the rest of the daemon sees it, and the timers that drive it.
#include "server/queue/queue.h"

#include <math.h>
#include <search.h>
#include <stdlib.h>
#include <string.h>

#include "proto/base/memory.h"
#include "server/queue/job.h"

enum { TICK_MS = 20, REVIEW_MS = 500 };

static void advance(Job *job) {
    Queue *queue = job->queue;
    job_advance(job);
    if (queue->has_changed)
        dispatch(queue);
}

static void tick(uv_timer_t *timer) {
    Queue *queue = timer->data;
    // Advancing one job never frees another.
    for (Job *job = TAILQ_FIRST(&queue->active), *next; job; job = next) {
        next = TAILQ_NEXT(job, link);
        watch_poll_events(job);
        advance(job);
    }
    if (TAILQ_EMPTY(&queue->active))
        uv_timer_stop(timer);
}

static void sample_room(void *context) {
    Queue *queue = context;
    queue->sample = hold_measure_room(queue->services.settings);
}

static void room_is_sampled(void *context) {
    Queue *queue = context;
    queue->sampling = false;
    hold_note_room(queue, queue->sample);
    dispatch(queue);
}

// Nothing tells us when space is freed, a user is added or a pause is over.
static void review(uv_timer_t *timer) {
    Queue *queue = timer->data;
    if (!queue->sampling)
        lane_run(&queue->services.lanes->queue, NULL, sample_room, room_is_sampled, queue);
    queue->sampling = true;
}

Job *queue_hold(Queue *queue, const char *id, const char *owner) {
    Job *job = job_find(queue, id);
    if (!job)
        return job_create(queue, id, owner);
    if (job->phase != PHASE_WAITING)
        return NULL;
    job_set_phase(job, PHASE_HELD);
    return job;
}

static void take_record(Job *job, JobRecord *record, Needs needs) {
    job_record_clear(&job->record);
    job->record = *record;
    *record = (JobRecord){0};
    job->needs = needs;
    job->mesh_is_trusted = needs.memory_bytes > 0;
    job->shown_state = job->record.run.state;
    job->watch.seconds_left = NAN;
}

void queue_enqueue(Job *held, JobRecord *record, Needs needs) {
    take_record(held, record, needs);
    queue_release(held);
}

void queue_release(Job *held) {
    if (held->record.number == 0) {
        queue_forget(held);
        return;
    }
    job_set_phase(held, PHASE_WAITING);
    dispatch(held->queue);
}

void queue_forget(Job *held) {
    Queue *queue = held->queue;
    job_forget(held);
    dispatch(queue);
}

void queue_begin_batch(Queue *queue) {
    queue->is_in_batch = true;
}

void queue_end_batch(Queue *queue) {
    queue->is_in_batch = false;
    dispatch(queue);
}

bool queue_cancel(Queue *queue, const char *id, const char *message, CancelDone *done,
                  void *context) {
    Job *job = job_find(queue, id);
    if (!job || job->phase == PHASE_HELD)
        return false;
    CancelWaiter *waiter = memory_array(1, sizeof *waiter);
    *waiter = (CancelWaiter){done, context, job->waiters};
    job->waiters = waiter;
    job_request_stop(job, (JobError){memory_text(STOP_CANCELLED), memory_text(message)});
    advance(job);
    return true;
}

bool queue_outlook(Queue *queue, const char *id, JobOutlook *outlook) {
    Job *job = job_find(queue, id);
    if (!job || job->phase == PHASE_HELD)
        return false;
    bool queued = job->shown_state == JOB_QUEUED;
    *outlook = (JobOutlook){.state = job->shown_state,
                            .progress = job->record.run.progress,
                            .seconds_left = queued ? NAN : job->watch.seconds_left};
    if (queued)
        dispatch_describe(job, outlook);
    return true;
}

int queue_waiting_count(Queue *queue, const char *owner) {
    size_t index = queue_find_owner(queue, owner);
    return queue->owners[index].waiting;
}

static void probe_now(void *listener, const char *id) {
    Job *job = job_find(listener, id);
    if (job && job->phase == PHASE_WATCHED) {
        job->watch.probe_at = 0;
        advance(job);
    }
}

static void load_turn(void *context, const char *owner, int64_t started_at) {
    Queue *queue = context;
    size_t index = queue_find_owner(queue, owner);
    queue->owners[index].last_turn = started_at;
    queue->last_turn = started_at > queue->last_turn ? started_at : queue->last_turn;
}

// Takes no step yet, so that a daemon which then refuses to start has changed nothing.
static bool load_job(void *context, JobRecord *record) {
    Queue *queue = context;
    Job *job = queue_hold(queue, record->id, record->owner);
    take_record(job, record, needs_read(job->folder));
    if (job->record.run.launched) {
        watch_begin(job);
        return true;
    }
    job_set_phase(job, job->record.run.stop.code ? PHASE_GONE : PHASE_WAITING);
    int cores = queue->services.settings->most_ranks;
    if (job->record.ranks > cores)
        job_request_stop(
            job, (JobError){memory_text("too_many_ranks"),
                            memory_format("The job needs %d ranks, and the daemon now has %d cores "
                                          "(--cores).",
                                          job->record.ranks, cores)});
    return true;
}

static char *load_jobs(Queue *queue) {
    Store *store = queue->services.reader;
    StoreResult result = store_visit_turns(store, load_turn, queue);
    for (JobState state = JOB_QUEUED; result == STORE_OK && state <= JOB_RUNNING; state++) {
        JobFilter filter = {.state = job_state_name(state), .before = INT64_MAX};
        result = store_visit_jobs(store, &filter, load_job, queue);
    }
    if (result != STORE_OK)
        return memory_format("cannot read the queue: %s", store_error(store));
    for (Job *job = TAILQ_FIRST(&queue->active); job; job = TAILQ_NEXT(job, link)) {
        const char *executor = job->record.run.executor;
        if (executor && strcmp(executor, queue_executor_name(queue)) != 0)
            return memory_format("job %s may still have a worker under --executor %s; let it end "
                                 "or cancel it there before changing the executor",
                                 job->record.id, executor);
    }
    return NULL;
}

Queue *queue_create(const Services *services, Executor *executor, char **error) {
    Queue *queue = memory_array(1, sizeof *queue);
    queue->services = *services;
    queue->executor = executor;
    executor->notify = probe_now;
    executor->listener = queue;
    TAILQ_INIT(&queue->waiting);
    TAILQ_INIT(&queue->active);
    queue->advance = advance;
    uv_timer_init(services->loop, &queue->tick);
    uv_timer_init(services->loop, &queue->review);
    queue->tick.data = queue->review.data = queue;
    queue->open_timers = 2;
    uv_timer_start(&queue->tick, tick, TICK_MS, TICK_MS);
    if ((*error = load_jobs(queue))) {
        queue_destroy(queue);
        return NULL;
    }
    return queue;
}

void queue_start(Queue *queue) {
    queue->is_wary = true; // the last daemon may have been waiting out a refusal
    uv_timer_start(&queue->review, review, REVIEW_MS, REVIEW_MS);
    hold_note_room(queue, hold_measure_room(queue->services.settings));
    dispatch(queue);
}

void queue_close(Queue *queue) {
    queue->closing = true;
    uv_timer_stop(&queue->tick);
    uv_timer_stop(&queue->review);
}

bool queue_is_idle(const Queue *queue) {
    for (const Job *job = TAILQ_FIRST(&queue->active); job; job = TAILQ_NEXT(job, link))
        if (job->busy && !job->is_being_audited)
            return false;
    return true;
}

static void free_queue(uv_handle_t *timer) {
    Queue *queue = timer->data;
    if (--queue->open_timers == 0)
        free(queue);
}

void queue_destroy(Queue *queue) {
    queue->executor->destroy(queue->executor);
    tdestroy(queue->by_id, job_free);
    queue->by_id = NULL;
    for (size_t i = 0; i < queue->owner_count; i++)
        free(queue->owners[i].name);
    free(queue->owners);
    free(queue->order);
    uv_close((uv_handle_t *)&queue->tick, free_queue);
    uv_close((uv_handle_t *)&queue->review, free_queue);
}
