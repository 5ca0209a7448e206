// POST /jobs: checks a spec against its mesh, and answers once the job is on disk.
#include <string.h>

#include "proto/job/json_text.h"
#include "server/api/handlers.h"
#include "server/api/idempotency.h"
#include "server/api/jobs.h"
#include "server/http/reply.h"

typedef struct {
    Task task;
    bool dry_run;
    Admission admission;
} Submission;

// Replies and returns true if the owner has used the key before.
static bool answer_repeat(Submission *submission) {
    Task *task = &submission->task;
    char id[JOB_ID_SIZE];
    KeyUse use = idempotency_look_up(task, KEYED_JOB, id);
    if (use == KEY_IS_REPEATED) {
        jobs_reply(task->request, MHD_HTTP_CREATED, id);
        reply_header(task->request, IDEMPOTENCY_REPLAYED, "true");
    }
    return use != KEY_IS_NEW;
}

static void commit(void *state) {
    Submission *submission = state;
    admission_commit(&submission->admission, 1, NULL, &submission->task.idempotency);
    task_note_stored(state, submission->task.trouble.stored);
}

static void committed(void *state) {
    Submission *submission = state;
    Task *task = state;
    if (!task_has_failed(task)) {
        char id[JOB_ID_SIZE];
        memcpy(id, submission->admission.job.id, sizeof id);
        admission_enqueue(&submission->admission, 1);
        jobs_reply(task->request, MHD_HTTP_CREATED, id);
    } else if (task->trouble.stored != STORE_DUPLICATE || !answer_repeat(submission)) {
        task_refuse_if_failed(task);
    }
    admission_clear(&submission->admission, 1);
}

static void check(void *state) {
    Submission *submission = state;
    json_t *json = task_decode_body(state);
    if (json)
        admission_check(&submission->admission, json, submission->dry_run);
    json_decref(json);
    if (!submission->dry_run && !task_has_failed(state))
        admission_sync(&submission->admission, 1);
    if (submission->admission.verdict)
        submission->task.answer = json_text_line(submission->admission.verdict);
}

static bool may_go_on(Submission *submission) {
    return !answer_repeat(submission) &&
           task_has_room_in_queue(&submission->task, submission->task.request->user.name, 1);
}

static void checked(void *state) {
    Submission *submission = state;
    Task *task = state;
    if (submission->dry_run) {
        task_reply(task);
    } else if (!task_refuse_if_failed(task) && may_go_on(submission)) {
        admission_hold(&submission->admission, task->api->queue);
        task_run(task, &task->lanes->store, commit, committed);
        return;
    }
    admission_clear(&submission->admission, 1);
}

// Whether it may go on is asked again after the check, which can take long.
static void begin_check(void *state) {
    Submission *submission = state;
    Task *task = state;
    if (!submission->dry_run && !may_go_on(submission))
        return;
    submission->admission = task_admission(task);
    admission_begin(&submission->admission, task->request->user.name);
    task_check(task, submission->dry_run ? CHECK_AS_PREVIEW : CHECK_IN_EARNEST, check, checked);
}

void submit_job(Request *request) {
    Submission *submission = task_begin(request, sizeof *submission, "store the job", NULL);
    if (request_query_flag(request, "dry_run", &submission->dry_run))
        idempotency_read(&submission->task, begin_check);
}
