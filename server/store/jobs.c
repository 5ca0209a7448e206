#include "server/store/jobs.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "proto/base/memory.h"
#include "server/store/sql.h"

// In the order in which read_job() and write_run() take them.
#define RUN_COLUMNS                                                                                \
    "state, progress, started_at, finished_at, error_code, error_message, error_unlogged, "        \
    "launched, executor, handle, events_before, restarts, alive_since, used_seconds, stop_code, "  \
    "stop_message, summary, warnings"
#define SELECT_JOB                                                                                 \
    "SELECT number, id, coalesce(study, ''), owner, name, priority, ranks, end_time, "             \
    "max_wall_seconds, "                                                                           \
    "created_at, " RUN_COLUMNS " FROM "

StoreResult store_add_job(Store *store, JobRecord *job, const JobTexts *texts,
                          const Idempotency *idempotency) {
    StoreResult result =
        sql_run(store,
                "INSERT INTO jobs (id, owner, name, priority, ranks, end_time, max_wall_seconds, "
                "created_at, idempotency_key, request_hash, study) VALUES (?, ?, ?, ?, ?, ?, ?, ?, "
                "?, ?, ?)",
                VALUES(TEXT(job->id), TEXT(job->owner), TEXT(job->name), INTEGER(job->priority),
                       INTEGER(job->ranks), REAL(job->end_time), REAL(job->max_wall_seconds),
                       INTEGER(job->created_at), TEXT(idempotency->key),
                       TEXT(idempotency->request_hash), TEXT(*job->study ? job->study : NULL)));
    if (result != STORE_OK)
        return result;
    job->number = sqlite3_last_insert_rowid(store->database);
    result = sql_run(store, "INSERT INTO specs (job, tags, spec) VALUES (?, ?, ?)",
                     VALUES(INTEGER(job->number), TEXT(texts->tags), TEXT(texts->spec)));
    if (result != STORE_OK)
        return result;
    return sql_run(store, "INSERT OR IGNORE INTO tags (job, tag) SELECT ?, value FROM json_each(?)",
                   VALUES(INTEGER(job->number), TEXT(texts->tags)));
}

static StoreResult write_run(Store *store, const void *record) {
    const JobRecord *job = record;
    const JobRun *run = &job->run;
    return sql_change(
        store,
        "UPDATE jobs SET (" RUN_COLUMNS
        ") = (?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?) "
        "WHERE number = ?",
        VALUES(TEXT(job_state_name(run->state)), REAL(run->progress), INTEGER(run->started_at),
               INTEGER(run->finished_at), TEXT(run->error.code), TEXT(run->error.message),
               INTEGER(run->error_unlogged), INTEGER(run->launched), TEXT(run->executor),
               TEXT(run->handle), INTEGER(run->events_before), INTEGER(run->restarts),
               INTEGER(run->alive_since), REAL(run->used_seconds), TEXT(run->stop.code),
               TEXT(run->stop.message), TEXT(run->report.summary), TEXT(run->report.warnings),
               INTEGER(job->number)));
}

StoreResult store_save_run(Store *store, int64_t number, const JobRun *run) {
    return sql_vital_transaction(store, write_run, &(JobRecord){.number = number, .run = *run});
}

StoreResult store_resume_job(Store *store, const JobRecord *job, const char *spec) {
    StoreResult result = sql_change(
        store, "UPDATE jobs SET ranks = ?, end_time = ?, max_wall_seconds = ? WHERE number = ?",
        VALUES(INTEGER(job->ranks), REAL(job->end_time), REAL(job->max_wall_seconds),
               INTEGER(job->number)));
    if (result == STORE_OK)
        result = sql_change(store, "UPDATE specs SET spec = ? WHERE job = ?",
                            VALUES(TEXT(spec), INTEGER(job->number)));
    return result == STORE_OK ? write_run(store, job) : result;
}

static StoreResult delete_jobs(Store *store, const void *context) {
    const JobList *jobs = context;
    StoreResult result = STORE_OK;
    for (size_t i = 0; i < jobs->count && result == STORE_OK; i++)
        result = sql_change(store, "DELETE FROM jobs WHERE number = ?",
                            VALUES(INTEGER(jobs->items[i].number)));
    return result;
}

StoreResult store_delete_jobs(Store *store, const JobList *jobs) {
    StoreResult result = sql_vital_transaction(store, delete_jobs, jobs);
    store_keep_reserve(store);
    return result;
}

static void read_run(sqlite3_stmt *row, int column, JobRun *run) {
    run->state = job_state_named((const char *)sqlite3_column_text(row, column++));
    run->progress = sqlite3_column_double(row, column++);
    run->started_at = sqlite3_column_int64(row, column++);
    run->finished_at = sqlite3_column_int64(row, column++);
    run->error.code = sql_text(row, column++);
    run->error.message = sql_text(row, column++);
    run->error_unlogged = sqlite3_column_int(row, column++);
    run->launched = sqlite3_column_int(row, column++);
    run->executor = sql_text(row, column++);
    run->handle = sql_text(row, column++);
    run->events_before = sqlite3_column_int64(row, column++);
    run->restarts = sqlite3_column_int(row, column++);
    run->alive_since = sqlite3_column_int64(row, column++);
    run->used_seconds = sqlite3_column_double(row, column++);
    run->stop.code = sql_text(row, column++);
    run->stop.message = sql_text(row, column++);
    run->report.summary = sql_text(row, column++);
    run->report.warnings = sql_text(row, column);
}

static bool read_job(void *record, sqlite3_stmt *row) {
    JobRecord *job = record;
    int column = 0;
    job->number = sqlite3_column_int64(row, column++);
    snprintf(job->id, sizeof job->id, "%s", sqlite3_column_text(row, column++));
    snprintf(job->study, sizeof job->study, "%s", sqlite3_column_text(row, column++));
    job->owner = sql_text(row, column++);
    job->name = sql_text(row, column++);
    job->priority = sqlite3_column_int(row, column++);
    job->ranks = sqlite3_column_int(row, column++);
    job->end_time = sqlite3_column_double(row, column++);
    job->max_wall_seconds = sqlite3_column_double(row, column++);
    job->created_at = sqlite3_column_int64(row, column++);
    read_run(row, column, &job->run);
    return false;
}

StoreResult store_find_job(Store *store, const char *id, JobRecord *job) {
    *job = (JobRecord){0};
    return sql_select(store, SELECT_JOB "jobs WHERE id = ?", VALUES(TEXT(id)), read_job, job);
}

static bool read_texts(void *texts, sqlite3_stmt *row) {
    *(JobTexts *)texts = (JobTexts){sql_text(row, 0), sql_text(row, 1)};
    return false;
}

StoreResult store_find_texts(Store *store, int64_t number, JobTexts *texts) {
    *texts = (JobTexts){0};
    return sql_select(store, "SELECT tags, spec FROM specs WHERE job = ?", VALUES(INTEGER(number)),
                      read_texts, texts);
}

StoreResult store_find_by_key(Store *store, KeyedKind kind, const char *owner,
                              const Idempotency *idempotency, char id[JOB_ID_SIZE]) {
    char *found = NULL;
    char *sql = memory_format(
        "SELECT iif(request_hash = ?, id, NULL) FROM %s WHERE owner = ? AND idempotency_key = ?",
        kind == KEYED_JOB ? "jobs" : "studies");
    StoreResult result = sql_select_text(
        store, sql, VALUES(TEXT(idempotency->request_hash), TEXT(owner), TEXT(idempotency->key)),
        &found);
    free(sql);
    if (result != STORE_OK)
        return result;
    if (!found)
        return STORE_DUPLICATE;
    snprintf(id, JOB_ID_SIZE, "%s", found);
    free(found);
    return STORE_OK;
}

typedef struct {
    JobVisitor *visit;
    void *context;
} JobVisit;

static bool visit_job(void *context, sqlite3_stmt *row) {
    JobVisit *visit = context;
    JobRecord job = {0};
    read_job(&job, row);
    return visit->visit(visit->context, &job);
}

StoreResult store_visit_jobs(Store *store, const JobFilter *filter, JobVisitor *visit,
                             void *context) {
    // Only the filters in use are named, so that SQLite can take their indexes.
    const char *number = filter->tag ? "job" : "number";
    char *sql = memory_format(
        SELECT_JOB "%s WHERE %s < ?6 %s %s %s %s %s ORDER BY %s DESC",
        filter->tag ? "tags CROSS JOIN jobs ON number = job AND tag = ?3" : "jobs", number,
        filter->state ? "AND state = ?1" : "", filter->owner ? "AND owner = ?2" : "",
        filter->study ? "AND study = ?4" : "",
        filter->prefix ? "AND id BETWEEN ?5 AND ?5 || '~'" : "",
        filter->lacks_report ? "AND warnings IS NULL AND state NOT IN ('queued', 'running')" : "",
        number);
    StoreResult result =
        sql_visit(store, sql,
                  VALUES(TEXT(filter->state), TEXT(filter->owner), TEXT(filter->tag),
                         TEXT(filter->study), TEXT(filter->prefix), INTEGER(filter->before)),
                  visit_job, &(JobVisit){visit, context});
    free(sql);
    return result;
}

typedef struct {
    JobList *jobs;
    size_t most;
} JobListing;

static bool list_job(void *context, JobRecord *job) {
    JobListing *listing = context;
    JobList *jobs = listing->jobs;
    if ((jobs->count & (jobs->count - 1)) == 0)
        jobs->items = memory_resize(jobs->items, 2 * jobs->count + 1, sizeof *job);
    jobs->items[jobs->count++] = *job;
    return jobs->count < listing->most;
}

StoreResult store_list_jobs(Store *store, const JobFilter *filter, size_t most, JobList *jobs) {
    *jobs = (JobList){0};
    StoreResult result = store_visit_jobs(store, filter, list_job, &(JobListing){jobs, most});
    for (size_t i = 0; i < jobs->count / 2; i++) {
        JobRecord newer = jobs->items[i];
        jobs->items[i] = jobs->items[jobs->count - 1 - i];
        jobs->items[jobs->count - 1 - i] = newer;
    }
    return result;
}

typedef struct {
    JobNameVisitor *visit;
    void *context;
} JobNameVisit;

static bool visit_job_name(void *context, sqlite3_stmt *row) {
    JobNameVisit *names = context;
    names->visit(names->context, (const char *)sqlite3_column_text(row, 0),
                 (const char *)sqlite3_column_text(row, 1),
                 (const char *)sqlite3_column_text(row, 2));
    return true;
}

StoreResult store_visit_job_names(Store *store, JobNameVisitor *visit, void *context) {
    return sql_visit(store, "SELECT id, owner, state FROM jobs ORDER BY number DESC", NULL,
                     visit_job_name, &(JobNameVisit){visit, context});
}

typedef struct {
    TurnVisitor *visit;
    void *context;
} TurnVisit;

static bool visit_turn(void *context, sqlite3_stmt *row) {
    TurnVisit *turn = context;
    turn->visit(turn->context, (const char *)sqlite3_column_text(row, 0),
                sqlite3_column_int64(row, 1));
    return true;
}

StoreResult store_visit_turns(Store *store, TurnVisitor *visit, void *context) {
    return sql_visit(store, "SELECT owner, max(started_at) FROM jobs GROUP BY owner", NULL,
                     visit_turn, &(TurnVisit){visit, context});
}

typedef struct {
    BelongingVisitor *visit;
    void *context;
} BelongingVisit;

static bool visit_belonging(void *context, sqlite3_stmt *row) {
    BelongingVisit *belonging = context;
    belonging->visit(belonging->context, (const char *)sqlite3_column_text(row, 0),
                     (const char *)sqlite3_column_text(row, 1), sqlite3_column_int(row, 2));
    return true;
}

StoreResult store_visit_belongings(Store *store, BelongingVisitor *visit, void *context) {
    return sql_visit(store,
                     "SELECT id, owner, 0 FROM jobs UNION ALL SELECT id, owner, 1 FROM meshes",
                     NULL, visit_belonging, &(BelongingVisit){visit, context});
}

StoreResult store_count_unfinished(Store *store, const char *owner, int64_t *count) {
    return sql_select_integer(
        store, "SELECT count(*) FROM jobs WHERE owner = ? AND state IN ('queued', 'running')",
        VALUES(TEXT(owner)), count);
}

StoreResult store_count_jobs(Store *store, JobState state, int64_t *count) {
    return sql_select_integer(store, "SELECT count(*) FROM jobs WHERE state = ?",
                              VALUES(TEXT(job_state_name(state))), count);
}
