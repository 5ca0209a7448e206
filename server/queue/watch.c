// Minds a job while it has a worker: its progress, its life, its limits and its stopping.
#include <errno.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "proto/base/memory.h"
#include "server/base/clock.h"
#include "server/base/folder.h"
#include "server/base/log.h"
#include "server/base/text.h"
#include "server/queue/job.h"

enum {
    UNREAD_POLL_MS = 250, // with a few readers, a local job is polled at every tick
    CROWD_POLL_MS = 30,   // every other tick, since each poll costs a write to each reader
    CROWD_READERS = 200,
    SHARED_POLL_MS = 100,
    EAGER_PROBE_MS = 500, // when the events say more than the executor last did
    MEASURE_MS = 1000,
    UNLIMITED_MEASURE_MS = 5000, // only for the view of who uses what
    LONGEST_UNSAVED_MS = 60 * 1000,
    PACE_MS = 5000, // the pace is that of the last one to two such spans
    MIN_PACE_MS = 500,
    KILL_AGAIN_MS = 5000,
    MEMORY_GRACE_MS = 5000, // at most, since a growing worker endangers the others
};

static void estimate_time_left(Job *job, double t) {
    Watch *watch = &job->watch;
    Mark mark = {t, job_now(job)};
    if (watch->older.when == 0 || t < watch->newer.t)
        watch->older = watch->newer = mark;
    if (mark.when - watch->newer.when >= PACE_MS && t > watch->newer.t) {
        watch->older = watch->newer;
        watch->newer = mark;
    }
    uint64_t span = mark.when - watch->older.when;
    if (span >= MIN_PACE_MS && t > watch->older.t)
        watch->seconds_left =
            fmax(job->record.end_time - t, 0) / (t - watch->older.t) * (double)span / 1000;
}

static void note_events(void *context) {
    Job *job = context;
    const EventTail *tail = &job->events.feed->tail;
    JobRun *run = &job->record.run;
    if (tail->last_id <= run->events_before)
        return;
    if (job_is_steady(&job->record)) {
        run->progress = fmax(run->progress, tail->steadiness);
    } else if (!isnan(tail->t)) {
        run->progress = fmin(fmax(tail->t / job->record.end_time, 0), 1);
        estimate_time_left(job, tail->t);
    }
    bool is_news = run->state != JOB_RUNNING || tail->is_summary || tail->error.code;
    if (is_news && job->watch.probe_at > job_now(job) + EAGER_PROBE_MS)
        job->watch.probe_at = job_now(job) + EAGER_PROBE_MS;
}

void watch_begin(Job *job) {
    job->watch = (Watch){.seconds_left = NAN, .waits_since = job_now(job)};
    job_set_phase(job, PHASE_WATCHED);
    if (!job->events.feed) {
        job->events = (FeedReader){.polled = note_events, .context = job};
        queue_follow(job->queue, job->record.id, &job->events);
    }
}

static uint64_t poll_pause(const Job *job) {
    size_t clients = job->events.feed->reader_count - 1;
    if (clients == 0)
        return UNREAD_POLL_MS;
    if (job->queue->services.settings->executor != EXECUTOR_LOCAL)
        return SHARED_POLL_MS;
    return clients >= CROWD_READERS ? CROWD_POLL_MS : 0;
}

void watch_poll_events(Job *job) {
    Feed *feed = job->events.feed;
    if (feed && !feed->polling && job_now(job) >= job->watch.polled_at + poll_pause(job)) {
        job->watch.polled_at = job_now(job);
        feed_poll(feed);
    }
}

static void enforce_size(Job *job, int64_t size, int64_t limit, const char *resource) {
    if (limit > 0 && size > limit)
        job_request_stop(job, outcome_over_limit(resource, size, limit));
}

static double seconds_used(const JobRun *run) {
    bool counts = run->alive_since && run->finished_at > run->alive_since;
    return run->used_seconds + (counts ? (double)(run->finished_at - run->alive_since) / 1000 : 0);
}

// A worker minds its spec's limit itself, but knows nothing of the workers before it.
static void enforce_wall_time(Job *job) {
    const JobRun *run = &job->record.run;
    double server = job->queue->services.settings->limits.wall_seconds;
    double own = run->used_seconds > 0 ? job->record.max_wall_seconds : 0;
    char *message = NULL;
    if (server > 0 && seconds_used(run) >= server)
        message = memory_format("The job reached the server's wall time limit of %g s "
                                "(--max-wall-seconds). Resume it to go on.",
                                server);
    else if (own > 0 && seconds_used(run) >= own)
        message = memory_format("The job reached its limit of %g s (max_wall_seconds) over several "
                                "workers. Resume it to give it as much time again.",
                                own);
    if (message)
        job_request_stop(job, (JobError){memory_text("wall_time_limit"), message});
}

// So that a reboot forgets at most a hundredth of a limit on wall time, or a second.
static uint64_t saving_pause(const Job *job) {
    double pause = 1000 * job_worker(job).wall_seconds / 100;
    return pause > 0 ? (uint64_t)fmin(fmax(pause, MEASURE_MS), LONGEST_UNSAVED_MS)
                     : LONGEST_UNSAVED_MS;
}

static void note_alive(Job *job, const WorkerReport *report) {
    JobRun *run = &job->record.run;
    Watch *watch = &job->watch;
    run->finished_at = clock_now();
    watch->waits_since = job_now(job);
    if (!run->alive_since || job_now(job) >= watch->save_at) {
        watch->save_at = job_now(job) + saving_pause(job);
        job->unsaved = true;
    }
    if (!run->alive_since) {
        run->alive_since = run->finished_at;
        run->started_at = run->started_at ? run->started_at : run->alive_since;
        run->state = JOB_RUNNING;
    }
    if (report->memory_bytes > watch->memory_bytes)
        watch->memory_bytes = report->memory_bytes;
    enforce_size(job, report->memory_bytes, job->queue->services.settings->limits.memory_bytes,
                 "memory");
    enforce_wall_time(job);
}

// A worker may have run on while no daemon watched it. A node's clock may be ahead of ours.
void watch_stop_the_clock(Job *job, int64_t last_sign_of_life) {
    JobRun *run = &job->record.run;
    if (last_sign_of_life > run->finished_at)
        run->finished_at = last_sign_of_life < clock_now() ? last_sign_of_life : clock_now();
    run->used_seconds = seconds_used(run);
    run->alive_since = 0;
}

// The worker stops with a checkpoint, or is withdrawn, and the job waits again.
static void pause_if_held(Job *job, Delay hold) {
    if (hold.code && !job->record.run.stop.code)
        job_request_stop(job, (JobError){memory_text(STOP_PAUSED),
                                         memory_format("The job is paused. %s", hold.message)});
}

static void note_waiting(Job *job, const WorkerReport *report) {
    JobRun *run = &job->record.run;
    snprintf(job->watch.reason, sizeof job->watch.reason, "%s",
             report->reason ? report->reason : "");
    if (run->state == JOB_RUNNING) {
        watch_stop_the_clock(job, 0);
        run->state = JOB_QUEUED;
        job->unsaved = true;
    }
    pause_if_held(job, hold_for_room(job->queue));
    pause_if_held(job, hold_on_owner(job->queue, job->record.owner));
}

static void probed(void *context, const WorkerReport *report) {
    Job *job = context;
    JobRun *run = &job->record.run;
    if (report->handle && !run->handle) {
        run->handle = memory_text(report->handle);
        job->unsaved = true;
    }
    if (report->state == WORKER_ALIVE) {
        note_alive(job, report);
    } else if (report->state == WORKER_WAITING) {
        note_waiting(job, report);
    } else if (report->state == WORKER_GONE) {
        job->death.was_killed = report->was_killed;
        text_replace(&job->death.cause, report->cause);
        text_replace(&job->death.limit, report->limit);
        job_set_phase(job, PHASE_GONE);
        feed_poll(job->events.feed);
    }
    job_finish_step(job);
}

static void probe(Job *job) {
    Executor *executor = job->queue->executor;
    uint64_t pause = (uint64_t)(executor->probe_seconds * 1000);
    if (job->watch.stop_delivered && pause > EAGER_PROBE_MS)
        pause = EAGER_PROBE_MS;
    job->watch.probe_at = job_now(job) + pause;
    job->busy = true;
    Worker worker = job_worker(job);
    worker.waited_seconds = (double)(job_now(job) - job->watch.waits_since) / 1000;
    worker.wants_memory = job->queue->services.settings->limits.memory_bytes > 0 ||
                          job_now(job) >= job->watch.weigh_at;
    if (worker.wants_memory)
        job->watch.weigh_at = job_now(job) + MEASURE_MS;
    executor->probe(executor, &worker, probed, job);
}

static void write_stop(void *context) {
    Job *job = context;
    const JobError *stop = &job->step.run.stop;
    job->step.cause = job_stop_write(job->folder, stop->code, stop->message) ? 0 : errno;
}

static void stop_is_written(void *context) {
    Job *job = context;
    job_run_clear(&job->step.run);
    Executor *executor = job->queue->executor;
    uint64_t grace = (uint64_t)(job->queue->services.settings->stop_grace * 1000);
    if (strcmp(job->record.run.stop.code, "memory_limit") == 0 && grace > MEMORY_GRACE_MS)
        grace = MEMORY_GRACE_MS;
    // Where the request cannot be written, a checkpoint cannot be either.
    job->watch.kill_at = job_now(job) + (job->step.cause ? 0 : grace);
    job->watch.stop_delivered = true;
    job->watch.probe_at = 0;
    Worker worker = job_worker(job);
    if (executor->stop)
        executor->stop(executor, &worker);
    job_finish_step(job);
}

static void kill_worker(Job *job) {
    log_line("job %s: its worker has not stopped, and is killed", job->record.id);
    job->watch.kill_at = job_now(job) + KILL_AGAIN_MS;
    Worker worker = job_worker(job);
    job->queue->executor->kill(job->queue->executor, &worker);
}

static void measure_folder(void *context) {
    Job *job = context;
    job->step.number = folder_bytes(job->folder);
}

static void folder_is_measured(void *context) {
    Job *job = context;
    const Limits *limits = &job->queue->services.settings->limits;
    bool is_limited = limits->disk_bytes || limits->user_disk_bytes || limits->total_disk_bytes;
    job->watch.measure_at = job_now(job) + (is_limited ? MEASURE_MS : UNLIMITED_MEASURE_MS);
    job_note_size(job, job->step.number);
    enforce_size(job, job->step.number, limits->disk_bytes, "disk");
    pause_if_held(job, hold_for_quota(job->queue, job->record.owner));
    job_finish_step(job);
}

bool watch_take_step(Job *job) {
    Watch *watch = &job->watch;
    if (watch->stop_delivered && job_now(job) >= watch->kill_at)
        kill_worker(job);
    if (job->record.run.stop.code && !watch->stop_delivered) {
        job->step.run =
            job_run_copy(&job->record.run); // a cancelling may replace a pause meanwhile
        job_run_step(job, write_stop, stop_is_written);
    } else if (job->record.run.state == JOB_RUNNING && job_now(job) >= watch->measure_at) {
        job_run_step(job, measure_folder, folder_is_measured);
    } else if (job_now(job) >= watch->probe_at) {
        probe(job);
    }
    return job->busy;
}
