// The state of a request whose slow steps run in lanes. A step notes what went wrong, and the
// loop turns that into the reply.
#pragma once

#include <jansson.h>

#include "server/admission/admission.h"
#include "server/api/api.h"

// The first member of a handler's state.
typedef struct {
    Request *request;
    Api *api;
    const Settings *settings;
    Lanes *lanes;
    const char *action; // follows "The server could not"
    JobRecord job;      // the one concerned, if any
    StudyRecord study;  // likewise
    JobList members;    // of that study
    Idempotency idempotency;
    char *answer; // JSON text, for a step that writes one

    bool bad_json;
    json_error_t syntax;
    Trouble trouble;
    char *culprit;          // the member of a study that the trouble is with
    json_t *culprit_fields; // the same, for programs

    void (*clear)(void *state);
    LaneStep *check;
} Task;

// Returns zeroed state of `size` bytes. When the request is over, `clear`, unless NULL, releases
// what the members after the Task hold.
void *task_begin(Request *request, size_t size, const char *action, void (*clear)(void *state));

// Both steps get the state.
void task_run(Task *task, Lane *lane, LaneStep *work, LaneStep *done);

// A user's previews have turns of their own, so that they never delay what the user asks for.
typedef enum { CHECK_IN_EARNEST, CHECK_AS_PREVIEW } CheckKind;

// Runs `work` in the checks lane, unless the request is unwanted by then, which fails the task.
void task_check(Task *task, CheckKind kind, LaneStep *work, LaneStep *done);

// An admission that notes its trouble in the task.
Admission task_admission(Task *task);

// The request's body as JSON, or NULL after noting why not. Blocks.
json_t *task_decode_body(Task *task);

// Notes the result of a call to the writer, and logs a failure. Returns whether all went well.
bool task_note_stored(Task *task, StoreResult result);

void task_blame(Task *task, json_t *fields, char *culprit); // takes both over

bool task_has_failed(const Task *task);

// Replies and returns true if the task has failed.
bool task_refuse_if_failed(Task *task);

void task_send_answer(Task *task, unsigned status);
void task_reply(void *task); // a last step: the failure, or else 200 and the answer

// Replies 403 and returns false unless the user is `owner` or an admin.
bool task_may_change(Task *task, const char *owner);

// Loads the job that the path names, or replies and returns false.
bool task_find_job(Task *task);
bool task_find_own_job(Task *task); // that the user may change

// Takes the job out of the scheduler's reach, or replies 409 with `advice` and returns NULL.
Job *task_hold_job(Task *task, const JobRecord *job, const char *advice);

// Replies 409 for a job that another request holds.
void task_refuse_as_busy(Task *task);

// Replies 507 and returns false if the quotas leave `owner` no room for so many more bytes.
bool task_has_room_on_disk(Task *task, const char *owner, int64_t bytes);

// Replies 429 or 507 and returns false if `owner` may not queue so many more jobs.
bool task_has_room_in_queue(Task *task, const char *owner, size_t count);
