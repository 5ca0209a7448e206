// POST /jobs/{id}/resume: queues a job that has ended, to go on from its last checkpoint.
#include <string.h>

#include "proto/base/memory.h"
#include "server/api/handlers.h"
#include "server/api/jobs.h"
#include "server/api/task.h"
#include "server/http/reply.h"

typedef struct {
    Task task;
    const char *end_in_query;
    JobTexts texts;
    Admission admission;
} Resumption;

static void clear(void *state) {
    job_texts_clear(&((Resumption *)state)->texts);
}

// NULL after noting why there are none.
static json_t *read_changes(Resumption *resumption) {
    Task *task = &resumption->task;
    json_t *changes = task->request->body_size ? task_decode_body(task) : json_object();
    if (changes && !json_is_object(changes)) {
        diagnostics_add(&task->trouble.faults, "", "must be an object such as {\"end\": 4}");
        json_decref(changes);
        return NULL;
    }
    if (changes && resumption->end_in_query) {
        json_t *end = json_loads(resumption->end_in_query, JSON_DECODE_ANY, NULL);
        const json_t *in_body = json_object_get(changes, "end");
        if (in_body && json_number_value(in_body) != json_number_value(end))
            diagnostics_add(&task->trouble.faults, "/end",
                            "differs from `end` in the query; give one");
        json_object_set_new(changes, "end", end ? end : json_null());
    }
    return changes;
}

static void apply_change(Resumption *resumption, json_t *spec, const char *key, json_t *value) {
    Task *task = &resumption->task;
    double end = resumption->admission.job.end_time;
    if (strcmp(key, "end") == 0) {
        if (json_is_number(value) && json_number_value(value) >= end)
            json_object_set(json_object_get(spec, "time"), key, value);
        else
            diagnostics_add(&task->trouble.faults, "/end",
                            "must be a number no less than the job's present end, %.15g", end);
    } else if (strcmp(key, "ranks") && strcmp(key, "max_wall_seconds") && strcmp(key, "output")) {
        diagnostics_add(&task->trouble.faults, "",
                        "\"%.60s\" cannot be changed; a resumed job takes only \"end\", \"ranks\", "
                        "\"max_wall_seconds\" and \"output\"",
                        key);
    } else if (json_is_null(value)) {
        json_object_del(spec, key);
    } else {
        json_object_set(spec, key, value);
    }
}

static void prepare(void *state) {
    Resumption *resumption = state;
    Task *task = state;
    const JobRecord *job = &resumption->admission.job;
    json_t *changes = read_changes(resumption), *value;
    json_t *spec = json_loads(resumption->texts.spec, 0, NULL);
    const char *key;
    json_object_foreach(changes, key, value) {
        apply_change(resumption, spec, key, value);
    }
    bool is_later = json_number_value(json_object_get(changes, "end")) > job->end_time;
    if (job->run.state == JOB_SUCCEEDED && !is_later)
        task->trouble.objection =
            memory_format("The job has reached its end, t = %.15g. To extend it, give a later one: "
                          "{\"end\": %.15g}.",
                          job->end_time, 2 * job->end_time);
    if (!task_has_failed(task))
        admission_check_again(&resumption->admission, spec);
    json_decref(spec);
    json_decref(changes);
}

static void commit(void *state) {
    Resumption *resumption = state;
    admission_commit(&resumption->admission, NULL);
    task_note_stored(state, resumption->task.trouble.stored);
}

static void committed(void *state) {
    Resumption *resumption = state;
    Task *task = state;
    if (!task_refuse_if_failed(task)) {
        admission_enqueue(&resumption->admission);
        jobs_reply(task->request, MHD_HTTP_OK, task->request->parameters[0]);
    }
    admission_clear(&resumption->admission);
}

static void prepared(void *state) {
    Resumption *resumption = state;
    Task *task = state;
    if (task_refuse_if_failed(task))
        admission_clear(&resumption->admission);
    else
        task_run(task, &task->lanes->store, commit, committed);
}

void resume_job(Request *request) {
    static const char advice[] = "Only one that has ended can be resumed.";
    Resumption *resumption = task_begin(request, sizeof *resumption, "resume the job", clear);
    Task *task = &resumption->task;
    if (!task_find_own_job(task))
        return;
    if (task->job.run.state <= JOB_RUNNING) {
        reply_problem(request, MHD_HTTP_CONFLICT, "The job is %s. %s",
                      job_state_name(task->job.run.state), advice);
        return;
    }
    resumption->end_in_query = request_query(request, "end");
    task->trouble.stored =
        store_find_texts(task->api->services.reader, task->job.number, &resumption->texts);
    if (task_refuse_if_failed(task) || !task_has_room_in_queue(task, task->job.owner))
        return;
    Job *held = task_hold_job(task, advice);
    if (!held)
        return;
    resumption->admission = task_admission(task);
    admission_begin_again(&resumption->admission, &task->job, held);
    task_check(task, CHECK_IN_EARNEST, prepare, prepared);
}
