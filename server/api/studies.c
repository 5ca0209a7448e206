// Showing and listing studies, and their tables.
#include "server/api/studies.h"

#include <inttypes.h>
#include <stdlib.h>

#include "proto/base/memory.h"
#include "proto/job/json_text.h"
#include "server/api/handlers.h"
#include "server/api/idempotency.h"
#include "server/api/jobs.h"
#include "server/http/reply.h"
#include "server/study/results.h"

enum { MOST_PAGE_MEMBERS = 20000 }; // a page of large studies ends early

static JobState state_of(const StudyTally *tally) {
    static const JobState by_weight[] = {JOB_RUNNING, JOB_QUEUED, JOB_FAILED, JOB_CANCELLED};
    for (size_t i = 0; i < sizeof by_weight / sizeof *by_weight; i++)
        if (tally->counts[by_weight[i]] > 0)
            return by_weight[i];
    return JOB_SUCCEEDED;
}

static int size_of(const StudyTally *tally) {
    int size = 0;
    for (JobState state = 0; state < JOB_STATE_COUNT; state++)
        size += tally->counts[state];
    return size;
}

JobState studies_state(Task *task) {
    StudyTally tally = {0};
    for (size_t i = 0; i < task->members.count; i++)
        tally.counts[jobs_outlook(task->api, &task->members.items[i]).state]++;
    return state_of(&tally);
}

static json_t *describe(const StudyRecord *study, const StudyTally *tally) {
    static const char *const links[][2] = {
        {"self", ""}, {"table", "/table.csv"}, {"cancel", "/cancel"}, {"resume", "/resume"}};
    json_t *counts = json_object(), *paths = json_object();
    for (JobState state = 0; state < JOB_STATE_COUNT; state++)
        json_object_set_new(counts, job_state_name(state), json_integer(tally->counts[state]));
    for (size_t i = 0; i < sizeof links / sizeof *links; i++)
        json_object_set_new(paths, links[i][0],
                            json_sprintf(API_PREFIX "/studies/%s%s", study->id, links[i][1]));
    int size = size_of(tally);
    return json_pack("{ss ss ss ss sf si so so so sb so}", "id", study->id, "name", study->name,
                     "owner", study->owner, "state", job_state_name(state_of(tally)), "progress",
                     size ? tally->progress / size : 0, "size", size, "counts", counts,
                     "created_at", jobs_describe_moment(study->created_at), "pointers",
                     json_loads(study->pointers, 0, NULL), "mesh_study", study->is_mesh_study,
                     "links", paths);
}

static bool find(Task *task, const char *id) {
    Store *store = task->api->services.reader;
    study_record_clear(&task->study);
    job_list_clear(&task->members);
    StoreResult found = store_find_study(store, id, &task->study);
    if (found == STORE_OK)
        found = store_list_jobs(store, &(JobFilter){.study = id, .before = INT64_MAX}, SIZE_MAX,
                                &task->members);
    if (found == STORE_MISSING || (found == STORE_OK && task->members.count == 0))
        reply_problem(task->request, MHD_HTTP_NOT_FOUND, "There is no study \"%.40s\".", id);
    else if (found != STORE_OK)
        reply_store_failure(task->request, task->action, found);
    return !task->request->response;
}

bool studies_find_own(Task *task) {
    return find(task, task->request->parameters[0]) && task_may_change(task, task->study.owner);
}

// A reply that is being written in a lane.
typedef struct {
    Task *task;
    unsigned status;
    bool is_table, is_replay;
    StudyResults results;
} Answer;

static json_t *describe_member(const MemberResult *result) {
    static const char *const of_summary[] = {"monitors", "monitor_errors", "average", "periodic",
                                             "steady"};
    const JobOutlook *outlook = &result->outlook;
    const JobError *error = &result->job->run.error;
    json_t *member = json_pack(
        "{si ss sO si ss sf so so so sO? so}", "member", result->member.position, "id",
        result->job->id, "values", result->values, "cells", result->member.cells, "state",
        job_state_name(outlook->state), "progress", outlook->progress, "end",
        jobs_describe_end(result->job), "waiting", jobs_describe_delay(&outlook->delay), "error",
        jobs_describe_error(outlook->state > JOB_RUNNING ? error : &(JobError){0}), "warnings",
        result->warnings, "accuracy", json_real_or_null(result_accuracy(result)));
    for (size_t i = 0; i < sizeof of_summary / sizeof *of_summary; i++) {
        json_t *value = json_object_get(result->summary, of_summary[i]);
        json_object_set(member, of_summary[i], value ? value : json_null());
    }
    return member;
}

static char *study_text(const StudyResults *results) {
    StudyTally tally = {0};
    json_t *members = json_array();
    for (size_t i = 0; i < results->count; i++) {
        tally.counts[results->members[i].outlook.state]++;
        tally.progress += results->members[i].outlook.progress;
        json_array_append_new(members, describe_member(&results->members[i]));
    }
    json_t *study = describe(results->study, &tally);
    json_object_set_new(study, "members", members);
    json_object_set_new(study, "convergence",
                        results->study->is_mesh_study ? results_convergence(results) : json_null());
    char *text = json_text_line(study);
    json_decref(study);
    return text;
}

static void write_answer(void *context) {
    Answer *answer = context;
    results_parse(&answer->results);
    answer->task->answer = (answer->is_table ? results_table : study_text)(&answer->results);
    results_clear(&answer->results);
}

static void send_answer(void *context) {
    Answer *answer = context;
    Task *task = answer->task;
    reply_text(task->request, answer->status,
               answer->is_table ? "text/csv; charset=utf-8" : TYPE_JSON, task->answer);
    task->answer = NULL;
    if (answer->status == MHD_HTTP_CREATED)
        reply_header(task->request, MHD_HTTP_HEADER_LOCATION, API_PREFIX "/studies/%s",
                     task->study.id);
    if (answer->is_replay)
        reply_header(task->request, IDEMPOTENCY_REPLAYED, "true");
    free(answer);
}

static void begin_answer(Answer wanted, const char *id) {
    Task *task = wanted.task;
    if (!find(task, id))
        return;
    Answer *answer = memory_array(1, sizeof *answer);
    *answer = wanted;
    StudyResults *results = &answer->results;
    results->study = &task->study;
    results->members = memory_array(task->members.count, sizeof *results->members);
    for (size_t i = 0; i < task->members.count && !task_has_failed(task); i++) {
        const JobRecord *job = &task->members.items[i];
        MemberResult *result = &results->members[results->count];
        *result = (MemberResult){.job = job, .outlook = jobs_outlook(task->api, job)};
        StoreResult found =
            store_find_member(task->api->services.reader, job->number, &result->member);
        results->count += found == STORE_OK;
        if (found != STORE_MISSING) // as it is if the job has just been deleted
            task->trouble.stored = found;
    }
    if (!task_refuse_if_failed(task)) {
        lane_run(&task->lanes->files, task->request->user.name, write_answer, send_answer, answer);
        return;
    }
    results_clear(results);
    free(answer);
}

void studies_reply(Task *task, unsigned status, const char *id, bool is_replay) {
    begin_answer((Answer){task, status, .is_replay = is_replay}, id);
}

void studies_show(Request *request) {
    studies_reply(task_begin(request, sizeof(Task), "read the study", NULL), MHD_HTTP_OK,
                  request->parameters[0], false);
}

void studies_send_table(Request *request) {
    Task *task = task_begin(request, sizeof *task, "read the study", NULL);
    begin_answer((Answer){task, MHD_HTTP_OK, .is_table = true}, request->parameters[0]);
}

typedef struct {
    Store *store;
    json_t *studies;
    int64_t limit, members, last_number;
    bool has_more;
    StoreResult result;
} Page;

static bool add_to_page(void *context, const StudyRecord *study) {
    Page *page = context;
    StudyTally tally;
    page->has_more =
        (int64_t)json_array_size(page->studies) == page->limit || page->members > MOST_PAGE_MEMBERS;
    if (page->has_more ||
        (page->result = store_tally_study(page->store, study->id, &tally)) != STORE_OK)
        return false;
    json_array_append_new(page->studies, describe(study, &tally));
    page->members += size_of(&tally);
    page->last_number = study->number;
    return true;
}

void studies_list(Request *request) {
    Page page = {.store = ((Api *)request->application)->services.reader};
    JobFilter filter;
    if (!jobs_read_query(request, &filter, &page.limit))
        return;
    page.studies = json_array();
    StoreResult result = store_visit_studies(page.store, &filter, add_to_page, &page);
    result = result == STORE_OK ? page.result : result;
    if (result == STORE_OK)
        reply_json(request, MHD_HTTP_OK,
                   json_pack("{sO so?}", "studies", page.studies, "next",
                             page.has_more ? json_sprintf("%" PRId64, page.last_number) : NULL));
    else
        reply_store_failure(request, "read its studies", result);
    json_decref(page.studies);
}
