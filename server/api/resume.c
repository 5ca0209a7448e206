// POST /jobs/{id}/resume and /studies/{id}/resume: queues jobs that have ended, to go on from their
// last checkpoints.
#include <stdlib.h>
#include <string.h>

#include "proto/base/memory.h"
#include "server/api/handlers.h"
#include "server/api/jobs.h"
#include "server/api/studies.h"
#include "server/http/reply.h"

#define ADVICE "Only one that has ended can be resumed."

typedef struct {
    Task task;
    json_t *changes;
    const char *end_in_query;
    Admission *admissions;
    JobTexts *texts; // as they are stored
    size_t count, prepared;
} Resumption;

static void clear(void *state) {
    Resumption *resumption = state;
    for (size_t i = 0; i < resumption->count; i++)
        job_texts_clear(&resumption->texts[i]);
    free(resumption->texts);
    free(resumption->admissions);
    json_decref(resumption->changes);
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

static void apply_end(Task *task, const JobRecord *job, json_t *spec, json_t *end) {
    if (job_is_steady(job) && !task->study.number)
        diagnostics_add(&task->trouble.faults, "/end", "a steady job has no end; leave it out");
    else if (!json_is_number(end) || json_number_value(end) < job->end_time)
        diagnostics_add(&task->trouble.faults, "/end",
                        "must be a number no less than the job's present end, %.15g",
                        job->end_time);
    else if (!job_is_steady(job))
        json_object_set(json_object_get(spec, "time"), "end", end);
}

static void apply_change(Task *task, const JobRecord *job, json_t *spec, const char *key,
                         json_t *value) {
    if (strcmp(key, "end") == 0) {
        apply_end(task, job, spec, value);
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

// What a job that has succeeded has reached, if no later end would take it further; or else NULL.
static const char *final_state(const JobRecord *job) {
    const char *text = job->run.report.summary;
    json_t *summary = text && strstr(text, "\"periodic\"") ? json_loads(text, 0, NULL) : NULL;
    bool repeats = json_is_true(json_object_get(json_object_get(summary, "periodic"), "converged"));
    json_decref(summary);
    return job_is_steady(job) ? "steady" : repeats ? "periodic" : NULL;
}

static bool has_work_left(const Resumption *resumption, const JobRecord *job) {
    return job->run.state != JOB_SUCCEEDED ||
           (json_number_value(json_object_get(resumption->changes, "end")) > job->end_time &&
            !final_state(job));
}

static char *advise_extension(const char *subject, const JobRecord *job) {
    const char *reached = final_state(job);
    if (reached)
        return memory_format("The %s has reached its %s state, so there is nothing to extend. For "
                             "other settings, submit its spec again.",
                             subject, reached);
    return memory_format("The %s has reached its end, t = %.15g. To extend it, give a later one: "
                         "{\"end\": %.15g}.",
                         subject, job->end_time, 2 * job->end_time);
}

// Hands job i's changed spec to a step of its admission.
static void check(Resumption *resumption, size_t i, void (*step)(Admission *, const json_t *)) {
    Task *task = &resumption->task;
    const JobRecord *job = &resumption->admissions[i].job;
    json_t *spec = json_loads(resumption->texts[i].spec, 0, NULL), *value;
    const char *key;
    json_object_foreach(resumption->changes, key, value) {
        apply_change(task, job, spec, key, value);
    }
    if (!has_work_left(resumption, job))
        task->trouble.objection = advise_extension("job", job);
    if (!task_has_failed(task))
        step(&resumption->admissions[i], spec);
    if (task_has_failed(task) && task->study.number)
        task_blame(task, json_pack("{ss}", "job", job->id), memory_format("Job %s", job->id));
    json_decref(spec);
}

static void prepare_next(void *state) {
    Resumption *resumption = state;
    // A slip that only the last job shows must not leave the others' folders changed.
    for (size_t i = 1;
         i < resumption->count && resumption->prepared == 0 && !task_has_failed(state); i++)
        check(resumption, i, admission_vet);
    if (!task_has_failed(state))
        check(resumption, resumption->prepared++, admission_check_again);
}

static void commit(void *state) {
    Resumption *resumption = state;
    admission_commit(resumption->admissions, resumption->count, NULL, NULL);
    task_note_stored(state, resumption->task.trouble.stored);
}

static void committed(void *state) {
    Resumption *resumption = state;
    Task *task = state;
    const char *id = task->request->parameters[0];
    if (!task_refuse_if_failed(task)) {
        admission_enqueue(resumption->admissions, resumption->count);
        if (task->study.number)
            studies_reply(task, MHD_HTTP_OK, id, false);
        else
            jobs_reply(task->request, MHD_HTTP_OK, id);
    }
    admission_clear(resumption->admissions, resumption->count);
}

static void go_on(void *state) {
    Resumption *resumption = state;
    Task *task = state;
    if (task_refuse_if_failed(task))
        admission_clear(resumption->admissions, resumption->count);
    else if (resumption->prepared < resumption->count)
        task_check(task, CHECK_IN_EARNEST, prepare_next, go_on);
    else
        task_run(task, &task->lanes->store, commit, committed);
}

// Replies and returns false if the job cannot be had.
static bool take_on(Resumption *resumption, JobRecord *job) {
    Task *task = &resumption->task;
    Job *held = task_hold_job(task, job, ADVICE);
    if (!held)
        return false;
    size_t i = resumption->count++;
    task->trouble.stored =
        store_find_texts(task->api->services.reader, job->number, &resumption->texts[i]);
    resumption->admissions[i] = task_admission(task);
    admission_begin_again(&resumption->admissions[i], job, task->api->queue, held);
    return !task_refuse_if_failed(task);
}

static void resume_all(Resumption *resumption, JobList jobs) {
    if (!task_has_room_in_queue(&resumption->task, jobs.items->owner, jobs.count))
        return;
    resumption->admissions = memory_array(jobs.count, sizeof *resumption->admissions);
    resumption->texts = memory_array(jobs.count, sizeof *resumption->texts);
    for (size_t i = 0; i < jobs.count; i++)
        if (!take_on(resumption, &jobs.items[i])) {
            admission_clear(resumption->admissions, resumption->count);
            return;
        }
    go_on(resumption);
}

// Replies and returns false if it has not.
static bool has_ended(Task *task, const char *subject, JobState state) {
    if (state <= JOB_RUNNING)
        reply_problem(task->request, MHD_HTTP_CONFLICT, "The %s is %s. " ADVICE, subject,
                      job_state_name(state));
    return state > JOB_RUNNING;
}

static void resume_one(void *state) {
    Task *task = state;
    if (task_find_own_job(task) && has_ended(task, "job", task->job.run.state) &&
        !task_refuse_if_failed(task))
        resume_all(state, (JobList){&task->job, 1});
}

// The last, if none can be.
static const JobRecord *first_to_extend(const JobList *jobs) {
    const JobRecord *job = jobs->items;
    while (job + 1 < jobs->items + jobs->count && final_state(job))
        job++;
    return job;
}

static void resume_members(void *state) {
    Task *task = state;
    if (!studies_find_own(task) || !has_ended(task, "study", studies_state(task)) ||
        task_refuse_if_failed(task))
        return;
    JobList wanted = {task->members.items, 0};
    for (size_t i = 0; i < task->members.count; i++)
        if (has_work_left(state, &wanted.items[i])) {
            JobRecord skipped = wanted.items[wanted.count];
            wanted.items[wanted.count++] = wanted.items[i];
            wanted.items[i] = skipped;
        }
    if (wanted.count == 0)
        task->trouble.objection = advise_extension("study", first_to_extend(&task->members));
    if (!task_refuse_if_failed(task))
        resume_all(state, wanted);
}

static void read_body(void *state) {
    ((Resumption *)state)->changes = read_changes(state);
}

static void begin(Request *request, const char *action, LaneStep *resume) {
    Resumption *resumption = task_begin(request, sizeof *resumption, action, clear);
    resumption->end_in_query = request_query(request, "end");
    task_run(&resumption->task, &resumption->task.lanes->files, read_body, resume);
}

void resume_job(Request *request) {
    begin(request, "resume the job", resume_one);
}

void resume_study(Request *request) {
    begin(request, "resume the study", resume_members);
}
