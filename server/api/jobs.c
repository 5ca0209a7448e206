// Showing and listing jobs.
#include "server/api/jobs.h"

#include <inttypes.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "proto/job/json_text.h"
#include "server/api/handlers.h"
#include "server/base/clock.h"
#include "server/base/text.h"
#include "server/http/reply.h"
#include "server/store/studies.h"

enum {
    DEFAULT_PAGE_JOBS = 100,
    MOST_PAGE_JOBS = 1000,
    PAGE_BYTES = 4 << 20, // a page of specs with long waveforms ends early
};

json_t *jobs_describe_moment(int64_t moment) {
    char text[CLOCK_TEXT_SIZE];
    return moment ? json_string(clock_text(text, moment)) : json_null();
}

json_t *jobs_describe_error(const JobError *error) {
    if (!error->code)
        return json_null();
    return json_pack("{so so}", "code", json_string_lossy(error->code), "message",
                     json_string_lossy(error->message));
}

json_t *jobs_describe_delay(const Delay *delay) {
    if (!delay->code)
        return json_null();
    return json_pack("{ss so}", "code", delay->code, "message", json_string_lossy(delay->message));
}

json_t *jobs_describe_end(const JobRecord *job) {
    return job_is_steady(job) ? json_null() : json_real(job->end_time);
}

static json_t *links_of(const JobRecord *job) {
    static const char *const links[][2] = {
        {"self", ""},         {"events", "/events"},       {"steps", "/steps.csv"},
        {"files", "/files"},  {"results", "/results.tar"}, {"cancel", "/cancel"},
        {"resume", "/resume"}};
    json_t *object = json_object();
    for (size_t i = 0; i < sizeof links / sizeof *links; i++)
        json_object_set_new(object, links[i][0],
                            json_sprintf(API_PREFIX "/jobs/%s%s", job->id, links[i][1]));
    return object;
}

// The database learns of a job's end a moment before the queue lets it go. Until then clients see
// the queue's state, so that a job which is shown as ended can be resumed or deleted at once.
JobOutlook jobs_outlook(Api *api, const JobRecord *job) {
    JobOutlook outlook = {job->run.state, job->run.progress, .seconds_left = NAN};
    queue_outlook(api->queue, job->id, &outlook);
    return outlook;
}

static json_t *describe(const JobRecord *job, const JobOutlook *outlook) {
    const JobRun *run = &job->run;
    bool ended = outlook->state > JOB_RUNNING;
    json_t *position =
        outlook->position ? json_integer((json_int_t)outlook->position) : json_null();
    json_t *object = json_pack(
        "{ss ss? ss ss sf so so si si si}", "id", job->id, "name", job->name, "owner", job->owner,
        "state", job_state_name(outlook->state), "progress", outlook->progress, "queue_position",
        position, "seconds_left", json_real_or_null(round(outlook->seconds_left * 10) / 10),
        "priority", job->priority, "ranks", job->ranks, "restarts", run->restarts);
    json_object_set_new(object, "end", jobs_describe_end(job));
    json_object_set_new(object, "waiting", jobs_describe_delay(&outlook->delay));
    json_object_set_new(object, "created_at", jobs_describe_moment(job->created_at));
    json_object_set_new(object, "started_at", jobs_describe_moment(run->started_at));
    json_object_set_new(object, "finished_at", jobs_describe_moment(ended ? run->finished_at : 0));
    json_object_set_new(object, "error", ended ? jobs_describe_error(&run->error) : json_null());
    json_object_set_new(object, "study", *job->study ? json_string(job->study) : json_null());
    json_object_set_new(object, "links", links_of(job));
    return object;
}

static StoreResult write_job(FILE *out, Api *api, const JobRecord *job, const JobOutlook *outlook) {
    JobTexts texts;
    Member member = {0};
    Store *store = api->services.reader;
    StoreResult result = *job->study ? store_find_member(store, job->number, &member) : STORE_OK;
    if (result != STORE_OK || (result = store_find_texts(store, job->number, &texts)) != STORE_OK) {
        free(member.values);
        return result;
    }
    json_t *object = describe(job, outlook);
    int64_t bytes = usage_bytes(api->services.usage, job->id);
    json_object_set_new(object, "disk_bytes", bytes ? json_integer(bytes) : json_null());
    char *text = json_text_compact(object);
    // The stored JSON goes in before the closing brace, without being parsed.
    JobReport report = outlook->state > JOB_RUNNING ? job->run.report : (JobReport){0};
    fprintf(out, "%.*s,\"varied\":%s,\"summary\":%s,\"warnings\":%s,\"tags\":%s,\"spec\":%s}",
            (int)strlen(text) - 1, text, member.values ? member.values : "null",
            report.summary ? report.summary : "null", report.warnings ? report.warnings : "null",
            texts.tags, texts.spec);
    free(text);
    free(member.values);
    json_decref(object);
    job_texts_clear(&texts);
    return STORE_OK;
}

static void reply_written(Request *request, unsigned status, Text *text, StoreResult result) {
    fputc('\n', text->out);
    char *body = text_end(text);
    if (result == STORE_OK) {
        reply_text(request, status, TYPE_JSON, body);
    } else {
        free(body);
        reply_store_failure(request, "read its jobs", result);
    }
}

void jobs_reply(Request *request, unsigned status, const char *id) {
    Api *api = request->application;
    JobRecord job;
    Text text;
    text_begin(&text);
    StoreResult result = store_find_job(api->services.reader, id, &job);
    if (result == STORE_OK) {
        JobOutlook outlook = jobs_outlook(api, &job);
        result = write_job(text.out, api, &job, &outlook);
    }
    job_record_clear(&job);
    if (result == STORE_MISSING) {
        free(text_end(&text));
        reply_problem(request, MHD_HTTP_NOT_FOUND, "There is no job \"%.40s\".", id);
        return;
    }
    reply_written(request, status, &text, result);
    if (request->status == MHD_HTTP_CREATED)
        reply_header(request, MHD_HTTP_HEADER_LOCATION, API_PREFIX "/jobs/%s", id);
}

void jobs_show(Request *request) {
    jobs_reply(request, MHD_HTTP_OK, request->parameters[0]);
}

typedef struct {
    Api *api;
    FILE *out;
    JobFilter filter;
    int64_t limit, count;
    int64_t last_number;
    bool has_more;
    StoreResult result;
} Page;

static bool add_to_page(void *context, JobRecord *job) {
    Page *page = context;
    JobOutlook outlook = jobs_outlook(page->api, job);
    page->has_more = page->count == page->limit || ftell(page->out) > PAGE_BYTES;
    if (!page->has_more && (!page->filter.state || outlook.state == job->run.state)) {
        fputs(page->count++ > 0 ? "," : "", page->out);
        page->result = write_job(page->out, page->api, job, &outlook);
        page->last_number = job->number;
    }
    job_record_clear(job);
    return !page->has_more && page->result == STORE_OK;
}

static const char *filter_value(const Request *request, const char *name) {
    const char *value = request_query(request, name);
    return value && *value ? value : NULL;
}

bool jobs_read_query(Request *request, JobFilter *filter, int64_t *limit) {
    *limit = DEFAULT_PAGE_JOBS;
    *filter = (JobFilter){filter_value(request, "state"),     filter_value(request, "owner"),
                          filter_value(request, "tag"),       filter_value(request, "study"),
                          filter_value(request, "id_prefix"), .before = INT64_MAX};
    if (!request_query_count(request, "limit", limit) ||
        !request_query_count(request, "cursor", &filter->before))
        return false;
    if (*limit == 0)
        reply_problem(request, MHD_HTTP_BAD_REQUEST, "`limit` must be at least 1.");
    else if (filter->state && job_state_named(filter->state) == JOB_STATE_COUNT)
        reply_problem(request, MHD_HTTP_BAD_REQUEST,
                      "`state` must be queued, running, succeeded, failed or cancelled, not "
                      "\"%.40s\".",
                      filter->state);
    *limit = *limit < MOST_PAGE_JOBS ? *limit : MOST_PAGE_JOBS;
    return !request->response;
}

void jobs_list(Request *request) {
    Page page = {.api = request->application};
    if (!jobs_read_query(request, &page.filter, &page.limit))
        return;
    Text text;
    page.out = text_begin(&text);
    fputs("{\"jobs\":[", page.out);
    StoreResult result =
        store_visit_jobs(page.api->services.reader, &page.filter, add_to_page, &page);
    if (page.has_more)
        fprintf(page.out, "],\"next\":\"%" PRId64 "\"}", page.last_number);
    else
        fputs("],\"next\":null}", page.out);
    reply_written(request, MHD_HTTP_OK, &text, result == STORE_OK ? page.result : result);
}
