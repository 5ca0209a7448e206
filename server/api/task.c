#include "server/api/task.h"

#include <errno.h>
#include <stdlib.h>
#include <string.h>

#include "proto/base/memory.h"
#include "proto/spec/spec.h"
#include "server/base/log.h"
#include "server/http/reply.h"

static void release(void *state) {
    Task *task = state;
    if (task->clear)
        task->clear(task);
    job_record_clear(&task->job);
    study_record_clear(&task->study);
    job_list_clear(&task->members);
    free(task->culprit);
    json_decref(task->culprit_fields);
    diagnostics_clear(&task->trouble.faults);
    free(task->trouble.objection);
    free(task->answer);
    free(task);
}

void *task_begin(Request *request, size_t size, const char *action, void (*clear)(void *state)) {
    Api *api = request->application;
    Task *task = request_keep(request, size, release);
    *task = (Task){.request = request,
                   .api = api,
                   .settings = api->services.settings,
                   .lanes = api->services.lanes,
                   .action = action,
                   .clear = clear};
    return task;
}

void task_run(Task *task, Lane *lane, LaneStep *work, LaneStep *done) {
    // The store's lane must keep its order, so there nobody has a turn of their own.
    lane_run(lane, lane == &task->lanes->store ? NULL : task->request->user.name, work, done, task);
}

static void check_if_wanted(void *state) {
    Task *task = state;
    bool is_wanted = !task->request->unwanted;
    if (is_wanted)
        task->check(task);
    // What a check that was given up has to say is not about the input.
    if (!is_wanted || (task->request->unwanted && task_has_failed(task)))
        task->trouble.cause = ECANCELED;
}

void task_check(Task *task, CheckKind kind, LaneStep *work, LaneStep *done) {
    char *turn = memory_format("%s %d", task->request->user.name, (int)kind);
    task->check = work;
    lane_run(&task->lanes->checks, turn, check_if_wanted, done, task);
    free(turn);
}

Admission task_admission(Task *task) {
    return (Admission){.services = &task->api->services,
                       .trouble = &task->trouble,
                       .unwanted = &task->request->unwanted};
}

json_t *task_decode_body(Task *task) {
    json_t *json = spec_decode(task->request->body, task->request->body_size, &task->syntax);
    task->bad_json = !json;
    return json;
}

bool task_note_stored(Task *task, StoreResult result) {
    task->trouble.stored = result;
    if (result == STORE_FULL || result == STORE_FAILED)
        log_line("cannot %s: %s", task->action, store_error(task->api->services.writer));
    return result == STORE_OK;
}

void task_blame(Task *task, json_t *fields, char *culprit) {
    task->culprit_fields = fields;
    task->culprit = culprit;
}

bool task_has_failed(const Task *task) {
    return task->bad_json || trouble_has_come(&task->trouble);
}

bool task_refuse_if_failed(Task *task) {
    if (task->bad_json)
        reply_bad_json(task->request, &task->syntax);
    else if (task->trouble.cause == ECANCELED)
        reply_problem(task->request, MHD_HTTP_SERVICE_UNAVAILABLE,
                      "The request was given up, and changed nothing: the daemon is shutting down, "
                      "the client closed its connection, or the token is no longer valid.");
    else if (task->trouble.cause)
        reply_disk_failure(task->request, task->action, task->trouble.cause);
    else if (task->trouble.faults.count > 0)
        reply_faults_of(task->request, &task->trouble.faults, task->culprit, task->culprit_fields);
    else if (task->trouble.objection)
        reply_problem(task->request, MHD_HTTP_CONFLICT, "%s%s%s",
                      task->culprit ? task->culprit : "", task->culprit ? ": " : "",
                      task->trouble.objection);
    else if (task->trouble.stored != STORE_OK)
        reply_store_failure(task->request, task->action, task->trouble.stored);
    return task_has_failed(task);
}

void task_send_answer(Task *task, unsigned status) {
    reply_text(task->request, status, TYPE_JSON, task->answer);
    task->answer = NULL;
}

void task_reply(void *task) {
    if (!task_refuse_if_failed(task))
        task_send_answer(task, MHD_HTTP_OK);
}

bool task_find_job(Task *task) {
    const char *id = task->request->parameters[0];
    StoreResult found = store_find_job(task->api->services.reader, id, &task->job);
    if (found == STORE_MISSING)
        reply_problem(task->request, MHD_HTTP_NOT_FOUND, "There is no job \"%.40s\".", id);
    else if (found != STORE_OK)
        reply_store_failure(task->request, task->action, found);
    return found == STORE_OK;
}

bool task_may_change(Task *task, const char *owner) {
    const User *user = &task->request->user;
    if (user->admin || strcmp(user->name, owner) == 0)
        return true;
    reply_problem(task->request, MHD_HTTP_FORBIDDEN, "Only its owner, %s, or an admin may %s.",
                  owner, task->action);
    return false;
}

bool task_find_own_job(Task *task) {
    return task_find_job(task) && task_may_change(task, task->job.owner);
}

void task_refuse_as_busy(Task *task) {
    reply_problem(task->request, MHD_HTTP_CONFLICT,
                  "Another request is changing the job. Try again in a moment.");
}

Job *task_hold_job(Task *task, const JobRecord *job, const char *advice) {
    JobOutlook outlook;
    Job *held = queue_hold(task->api->queue, job->id, job->owner);
    if (held)
        return held;
    bool is_member = task->members.count > 0;
    if (queue_outlook(task->api->queue, job->id, &outlook))
        reply_problem(task->request, MHD_HTTP_CONFLICT, "%s%s is %s. %s",
                      is_member ? "Its job " : "The job", is_member ? job->id : "",
                      outlook.state == JOB_RUNNING ? "running" : "being started", advice);
    else
        task_refuse_as_busy(task);
    return NULL;
}

bool task_has_room_on_disk(Task *task, const char *owner, int64_t bytes) {
    char message[USAGE_MESSAGE_SIZE];
    if (!usage_find_shortage(task->api->services.usage, owner, bytes, message))
        return true;
    reply_problem(task->request, MHD_HTTP_INSUFFICIENT_STORAGE, "%s", message);
    return false;
}

bool task_has_room_in_queue(Task *task, const char *owner, size_t count) {
    int limit = task->settings->limits.queued_jobs;
    int waiting = queue_waiting_count(task->api->queue, owner);
    if (limit == 0 || waiting + count <= (size_t)limit)
        return task_has_room_on_disk(task, owner, 0);
    if (count > 1)
        reply_problem(
            task->request, MHD_HTTP_TOO_MANY_REQUESTS,
            "With these %zu, %s would have %zu queued jobs, over the server's limit of %d "
            "(--max-queued).",
            count, owner, waiting + count, limit);
    else
        reply_problem(
            task->request, MHD_HTTP_TOO_MANY_REQUESTS,
            "%s has reached the server's limit of %d queued jobs (--max-queued). Wait for "
            "one to start, or cancel one.",
            owner, limit);
    reply_header(task->request, MHD_HTTP_HEADER_RETRY_AFTER, "10");
    return false;
}
