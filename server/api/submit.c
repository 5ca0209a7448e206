// POST /jobs: checks a spec against its mesh, and answers once the job is on disk.
#include <string.h>

#include "proto/job/json_text.h"
#include "server/api/handlers.h"
#include "server/api/jobs.h"
#include "server/api/task.h"
#include "server/base/secret.h"
#include "server/http/reply.h"

enum { KEY_LENGTH = 255 };

typedef struct {
    Task task;
    bool dry_run;
    Idempotency idempotency;
    Admission admission;
} Submission;

// Replies and returns true if the owner has used the key before.
static bool answer_repeat(Submission *submission) {
    Task *task = &submission->task;
    char id[JOB_ID_SIZE];
    StoreResult found =
        submission->idempotency.key
            ? store_find_by_key(task->api->services.reader, task->request->user.name,
                                &submission->idempotency, id)
            : STORE_MISSING;
    if (found == STORE_OK) {
        jobs_reply(task->request, MHD_HTTP_CREATED, id);
        reply_header(task->request, "Idempotent-Replayed", "true");
    } else if (found == STORE_DUPLICATE) {
        diagnostics_add(&task->trouble.faults, "",
                        "this Idempotency-Key was used with another spec; give each job its own");
        reply_faults(task->request, &task->trouble.faults);
    } else if (found != STORE_MISSING) {
        reply_store_failure(task->request, task->action, found);
    }
    return found != STORE_MISSING;
}

static void commit(void *state) {
    Submission *submission = state;
    admission_commit(&submission->admission, &submission->idempotency);
    task_note_stored(state, submission->task.trouble.stored);
}

static void committed(void *state) {
    Submission *submission = state;
    Task *task = state;
    if (!task_has_failed(task)) {
        char id[JOB_ID_SIZE];
        memcpy(id, submission->admission.job.id, sizeof id);
        admission_enqueue(&submission->admission);
        jobs_reply(task->request, MHD_HTTP_CREATED, id);
    } else if (task->trouble.stored != STORE_DUPLICATE || !answer_repeat(submission)) {
        task_refuse_if_failed(task);
    }
    admission_clear(&submission->admission);
}

static void check(void *state) {
    Submission *submission = state;
    json_t *json = task_decode_body(state);
    if (json)
        admission_check(&submission->admission, json, submission->dry_run);
    json_decref(json);
    if (submission->admission.verdict)
        submission->task.answer = json_text_line(submission->admission.verdict);
}

static bool may_go_on(Submission *submission) {
    return !answer_repeat(submission) &&
           task_has_room_in_queue(&submission->task, submission->task.request->user.name);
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
    admission_clear(&submission->admission);
}

static void hash_body(void *state) {
    Submission *submission = state;
    const Request *request = submission->task.request;
    secret_hash(submission->idempotency.request_hash, request->body, request->body_size);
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
    Task *task = &submission->task;
    if (!request_query_flag(request, "dry_run", &submission->dry_run))
        return;
    const char *key = request_header(request, "Idempotency-Key");
    if (key && strlen(key) > KEY_LENGTH) {
        reply_problem(request, MHD_HTTP_BAD_REQUEST,
                      "The Idempotency-Key is longer than the limit of %d characters.", KEY_LENGTH);
        return;
    }
    if (key && *key) {
        submission->idempotency.key = key;
        task_run(task, &task->lanes->files, hash_body, begin_check);
    } else {
        begin_check(submission);
    }
}
