// POST /jobs/{id}/cancel, and the same for a study or a user. A running job answers while its
// worker is still writing a checkpoint.
#include <stdlib.h>

#include "proto/base/memory.h"
#include "server/api/handlers.h"
#include "server/api/jobs.h"
#include "server/api/studies.h"
#include "server/http/reply.h"

// False if the job is not in the queue, or is held.
static bool cancel(Task *task, const char *id, CancelDone *done) {
    const Request *request = task->request;
    char *message = request->accounts ? memory_format("Cancelled by %s.", request->user.name)
                                      : memory_text("Cancelled.");
    bool under_way = queue_cancel(task->api->queue, id, message, done, task);
    free(message);
    return under_way;
}

static void answer(void *state, bool saved) {
    Task *task = state;
    if (saved)
        jobs_reply(task->request, MHD_HTTP_OK, task->job.id);
    else
        reply_store_failure(task->request, "record that the job is being cancelled", STORE_FAILED);
}

void cancel_job(Request *request) {
    Task *task = task_begin(request, sizeof *task, "cancel the job", NULL);
    if (!task_find_own_job(task) || cancel(task, task->job.id, answer))
        return;
    JobState state = task->job.run.state;
    if (state == JOB_CANCELLED)
        answer(task, true);
    else if (state <= JOB_RUNNING)
        task_refuse_as_busy(task);
    else
        reply_problem(request, MHD_HTTP_CONFLICT, "The job has already %s.", job_state_name(state));
}

// One job after the other, so that ten thousand do not keep the database from everyone else.
typedef struct {
    Task task;
    json_t *ids, *cancelled;
    size_t next;
    bool is_going_on, is_waiting;
} Sweep;

static void clear(void *state) {
    json_decref(((Sweep *)state)->ids);
    json_decref(((Sweep *)state)->cancelled);
}

static void go_on(void *state, bool saved) {
    Sweep *sweep = state;
    Task *task = state;
    sweep->is_waiting = false;
    if (!saved)
        task->trouble.stored = STORE_FAILED;
    if (sweep->is_going_on) // called from within cancel(), below
        return;
    sweep->is_going_on = true;
    while (!sweep->is_waiting && !task_has_failed(task) &&
           sweep->next < json_array_size(sweep->ids)) {
        json_t *id = json_array_get(sweep->ids, sweep->next++);
        sweep->is_waiting = true;
        if (cancel(task, json_string_value(id), go_on))
            json_array_append(sweep->cancelled, id);
        else
            sweep->is_waiting = false;
    }
    sweep->is_going_on = false;
    if (sweep->is_waiting || task_refuse_if_failed(task))
        return;
    if (task->study.number)
        studies_reply(task, MHD_HTTP_OK, task->request->parameters[0], false);
    else
        reply_json(task->request, MHD_HTTP_OK, json_pack("{sO}", "cancelled", sweep->cancelled));
}

static bool list_job(void *ids, JobRecord *job) {
    json_array_append_new(ids, json_string(job->id));
    job_record_clear(job);
    return true;
}

static void sweep_up(Sweep *sweep, JobFilter filter) {
    Task *task = &sweep->task;
    sweep->ids = json_array();
    sweep->cancelled = json_array();
    filter.before = INT64_MAX;
    // The queued ones first, or they would take the cores of those that ran.
    for (JobState state = JOB_QUEUED; state <= JOB_RUNNING && !task_has_failed(task); state++) {
        filter.state = job_state_name(state);
        task->trouble.stored =
            store_visit_jobs(task->api->services.reader, &filter, list_job, sweep->ids);
    }
    go_on(sweep, true);
}

void cancel_users_jobs(Request *request) {
    Sweep *sweep = task_begin(request, sizeof *sweep, "cancel their jobs", clear);
    if (task_may_change(&sweep->task, request->parameters[0]))
        sweep_up(sweep, (JobFilter){.owner = request->parameters[0]});
}

void cancel_study(Request *request) {
    Sweep *sweep = task_begin(request, sizeof *sweep, "cancel the study", clear);
    if (!studies_find_own(&sweep->task))
        return;
    JobState state = studies_state(&sweep->task);
    if (state == JOB_SUCCEEDED || state == JOB_FAILED)
        reply_problem(request, MHD_HTTP_CONFLICT, "The study has already %s.",
                      job_state_name(state));
    else
        sweep_up(sweep, (JobFilter){.study = request->parameters[0]});
}
