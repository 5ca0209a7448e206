// Takes a job from its admission to its end, one step at a time. See job.h.
#include <errno.h>
#include <stdlib.h>
#include <string.h>

#include "proto/base/memory.h"
#include "server/base/clock.h"
#include "server/base/folder.h"
#include "server/base/log.h"
#include "server/base/text.h"
#include "server/queue/job.h"
#include "server/queue/report.h"
#include "server/store/mesh_audit.h"

enum { SAVE_RETRY_MS = 1000 };

static void answer_waiters(CancelWaiter *waiter, bool saved) {
    while (waiter) {
        CancelWaiter *next = waiter->next;
        waiter->done(waiter->context, saved);
        free(waiter);
        waiter = next;
    }
}

static CancelWaiter *take_waiters(Job *job) {
    CancelWaiter *waiters = job->waiters;
    job->waiters = NULL;
    return waiters;
}

static void write_run(void *context) {
    Job *job = context;
    Store *store = job->queue->services.writer;
    job->step.stored = store_save_run(store, job->record.number, &job->step.run);
    if (job->step.stored != STORE_OK)
        log_line("job %s: cannot save its state, and will try again: %s", job->record.id,
                 store_error(store));
}

static void saved(void *context) {
    Job *job = context;
    if (job->step.stored != STORE_OK) {
        job->unsaved = true;
        job->save_at = uv_now(job->queue->services.loop) + SAVE_RETRY_MS;
    } else if (job->step.run.state <= JOB_RUNNING) {
        job->shown_state = job->step.run.state;
    }
    job_run_clear(&job->step.run);
    job_finish_step(job);
}

static void save(Job *job) {
    job->step.run = job_run_copy(&job->record.run);
    job->unsaved = false;
    job->busy = true;
    lane_run(&job->queue->services.lanes->store, NULL, write_run, saved, job);
}

static void fail(Job *job, const char *code, char *message) {
    job->record.run.error = (JobError){memory_text(code), message};
    job->verdict = JOB_FAILED;
    job_set_phase(job, PHASE_DECIDED);
}

// The job has no worker, and gives up its cores.
static void put_off(Job *job) {
    JobRun *run = &job->record.run;
    job->unsaved = true;
    if (outcome_is_paused(run))
        job_error_clear(&run->stop);
    text_replace(&run->handle, NULL);
    run->launched = false;
    run->state = JOB_QUEUED;
    feed_leave(&job->events);
    job_set_phase(job, PHASE_PUT_OFF);
}

static void back_off(Job *job) {
    hold_back_off(job);
    put_off(job);
}

static void back_off_for_room(Job *job) {
    job->backoff.cause = delay_for("disk_low", "A job could not begin, since the disk, or the "
                                               "daemon's quota on it, is full. Make room there.");
    back_off(job);
}

static void audit_mesh(void *context) {
    Job *job = context;
    job->step.objection = mesh_audit_and_mend(job->folder, &job->queue->closing);
    job->step.cause = job->step.objection && folder_is_full(job->folder) ? ENOSPC : 0;
}

static void mesh_is_audited(void *context) {
    Job *job = context;
    job->is_being_audited = false;
    job->mesh_is_trusted = !job->step.objection;
    if (job->step.cause)
        back_off_for_room(job);
    else if (job->step.objection && !job->queue->closing)
        fail(job, "wrong_mesh", memory_text(job->step.objection));
    free(job->step.objection);
    job_finish_step(job);
}

static void audit(Job *job) {
    job->busy = job->is_being_audited = true;
    lane_run(&job->queue->services.lanes->checks, NULL, audit_mesh, mesh_is_audited, job);
}

static void reset_folder(void *context) {
    Job *job = context;
    job->step.room = hold_measure_room(job->queue->services.settings);
    job->step.number = event_file_last_id(job->folder);
    job->step.cause = job_status_reset(job->folder) ? 0 : errno;
}

static void folder_is_reset(void *context) {
    Job *job = context;
    JobRun *run = &job->record.run;
    hold_note_room(job->queue, job->step.room);
    if (hold_for_room(job->queue).code || hold_for_quota(job->queue, job->record.owner).code) {
        put_off(job);
    } else if (cause_is_full_disk(job->step.cause)) {
        back_off_for_room(job);
    } else if (job->step.cause) {
        fail(job, "start_failed",
             memory_format("The job's folder cannot be prepared: %s.", strerror(job->step.cause)));
    } else {
        run->launched = true;
        run->events_before = job->step.number;
        text_replace(&run->executor, queue_executor_name(job->queue));
        job->unsaved = true;
        job_set_phase(job, PHASE_PREPARED);
    }
    job_finish_step(job);
}

static void take_worker(Job *job, const char *handle) {
    log_line("job %s: started worker %s", job->record.id, handle ? handle : "(unconfirmed)");
    text_replace(&job->record.run.handle, handle);
    job->unsaved = true;
    job->queue->figures.workers_started++;
    watch_begin(job);
}

static void started(void *context, StartOutcome outcome, const char *text) {
    Job *job = context;
    job->queue->has_changed = true; // a wary queue has waited for this
    job->backoff.cause = outcome == START_DONE
                             ? (Delay){0}
                             : delay_for("start_refused", "%s. It will be tried again.", text);
    if (outcome == START_DONE)
        hold_relent(job->queue);
    if (outcome == START_FAILED)
        fail(job, "start_failed", memory_format("The worker could not be started: %s", text));
    else if (outcome == START_REFUSED)
        back_off(job);
    else
        take_worker(job, outcome == START_DONE ? text : NULL);
    job_finish_step(job);
}

static void start(Job *job) {
    Worker worker = job_worker(job);
    job->busy = true;
    job->queue->executor->start(job->queue->executor, &worker, started, job);
}

static void read_remains(void *context) {
    Job *job = context;
    if (job->record.run.launched)
        remains_read(job->folder, job->record.run.events_before, &job->step.remains);
}

// The next save, which precedes the new worker, records all this.
static void restart(Job *job) {
    JobRun *run = &job->record.run;
    if (outcome_costs_restart(run, &job->step.remains)) {
        run->restarts++;
        job->queue->figures.workers_restarted++;
        log_line("job %s: its worker died (%s); restart %d of %d", job->record.id,
                 job->death.cause ? job->death.cause : "cause unknown", run->restarts,
                 job->queue->services.settings->max_restarts);
    } else if (job->step.remains.has_status) {
        log_line("job %s: its worker was interrupted, and the job goes on", job->record.id);
    }
    text_replace(&run->handle, NULL);
    run->launched = false;
    job_set_phase(job, PHASE_ADMITTED);
}

static void decide(void *context) {
    Job *job = context;
    JobRun *run = &job->record.run;
    if (job->step.remains.wrote_events && !run->started_at)
        run->started_at = clock_now();
    watch_stop_the_clock(job, job->step.remains.last_written);
    if (run->launched)
        job_note_size(job, job->step.remains.bytes);
    job->verdict = outcome_decide(run, &job->step.remains, &job->death,
                                  job->queue->services.settings, &run->error);
    bool was_paused = outcome_is_paused(run);
    bool never_came = job->backoff.cause.code && !run->handle && !job->step.remains.wrote_events;
    if (job->verdict == JOB_QUEUED)
        back_off_for_room(job);
    else if (job->verdict == JOB_RUNNING && was_paused)
        put_off(job);
    else if (job->verdict == JOB_RUNNING && never_came)
        back_off(job);
    else if (job->verdict == JOB_RUNNING)
        restart(job);
    else
        job_set_phase(job, PHASE_DECIDED);
    remains_clear(&job->step.remains);
    job_finish_step(job);
}

static void close_log(void *context) {
    Job *job = context;
    const JobRun *run = &job->record.run;
    job->step.cause = !run->error.code || outcome_log_error(job->folder, run) ? 0 : errno;
    job->step.report = report_read(job->folder, job->verdict);
}

static void log_is_closed(void *context) {
    Job *job = context;
    JobRun *run = &job->record.run;
    feed_leave(&job->events);
    run->state = job->verdict;
    run->report = job->step.report;
    run->progress = run->state == JOB_SUCCEEDED ? 1 : run->progress;
    run->finished_at = clock_now();
    run->error_unlogged = job->step.cause != 0;
    run->launched = false;
    job->unsaved = true;
    job_set_phase(job, PHASE_ENDED);
    job_finish_step(job);
}

static void depart(Job *job) {
    const JobRun *run = &job->record.run;
    log_line("job %s: %s%s%s", job->record.id, job_state_name(run->state),
             run->error.message ? ": " : "", run->error.message ? run->error.message : "");
    CancelWaiter *waiters = take_waiters(job);
    if (run->executor)
        hold_relent(job->queue);
    job_forget(job);
    answer_waiters(waiters, true);
}

// Returns false if there is none to take now.
static bool take_step(Job *job) {
    if (job->record.run.stop.code && job->phase >= PHASE_PUT_OFF && job->phase <= PHASE_PREPARED)
        job_set_phase(job, PHASE_GONE);
    switch (job->phase) {
    case PHASE_PUT_OFF:
        job_set_phase(job, PHASE_WAITING);
        return false;
    case PHASE_ADMITTED:
        if (job->mesh_is_trusted)
            job_run_step(job, reset_folder, folder_is_reset);
        else
            audit(job);
        return true;
    case PHASE_PREPARED:
        start(job);
        return true;
    case PHASE_WATCHED:
        return watch_take_step(job);
    case PHASE_GONE:
        job_run_step(job, read_remains, decide);
        return true;
    case PHASE_DECIDED:
        job_run_step(job, close_log, log_is_closed);
        return true;
    default:
        return false;
    }
}

void job_advance(Job *job) {
    if (job->busy)
        return;
    if (job->unsaved && uv_now(job->queue->services.loop) >= job->save_at) {
        save(job);
        return;
    }
    if (!job->unsaved && job->phase == PHASE_ENDED) {
        depart(job);
        return;
    }
    // A worker is minded even while the database refuses; all else waits for it.
    bool may_step = !job->queue->closing && (!job->unsaved || job->phase == PHASE_WATCHED);
    bool stepped = may_step && take_step(job);
    if (!stepped || (job->phase == PHASE_WATCHED && job->watch.stop_delivered))
        answer_waiters(take_waiters(job), !job->unsaved);
}
