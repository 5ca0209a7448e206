// Jobs in the database. Times are those of clock_now(), and 0 stands for none.
#pragma once

#include <stddef.h>
#include <stdint.h>

#include "proto/job/status.h"
#include "server/base/secret.h"
#include "server/store/store.h"

enum { JOB_ID_SIZE = 13 }; // with the NUL

typedef enum {
    JOB_QUEUED,
    JOB_RUNNING,
    JOB_SUCCEEDED,
    JOB_FAILED,
    JOB_CANCELLED,
    JOB_STATE_COUNT,
} JobState;

// JSON text, of a job that has ended. Only one that has succeeded has a summary.
typedef struct {
    char *summary, *warnings;
} JobReport;

// The part of a job that changes. Resuming a job starts it afresh, but for `progress`.
typedef struct {
    JobState state;
    double progress;
    int64_t started_at;
    int64_t finished_at; // until the job has ended, when its worker was last known to be alive
    JobError error;
    bool error_unlogged;     // events.jsonl could not take the `error` event
    bool launched;           // a worker may exist; set before one is started
    char *executor, *handle; // who has that worker, and under what name
    int64_t events_before;   // the id of the last event before that worker, or before the resuming
    int restarts;
    int64_t alive_since; // when that worker was first seen alive
    double used_seconds; // by earlier workers
    JobError stop;       // why the job is being stopped
    JobReport report;
} JobRun;

typedef struct {
    int64_t number; // rises with each submission
    char id[JOB_ID_SIZE];
    char study[JOB_ID_SIZE]; // empty for none
    char *owner, *name;
    int priority, ranks;
    double end_time; // 0 for a steady job; a periodic one may succeed before it
    double max_wall_seconds;
    int64_t created_at;
    JobRun run;
} JobRecord;

static inline bool job_is_steady(const JobRecord *job) {
    return job->end_time == 0;
}

typedef struct {
    JobRecord *items;
    size_t count;
} JobList;

// JSON text, which is stored and served without being parsed again.
typedef struct {
    char *tags, *spec;
} JobTexts;

typedef struct {
    const char *key; // NULL for none
    char request_hash[SECRET_HASH_SIZE];
} Idempotency;

typedef struct {
    const char *state, *owner, *tag, *study, *prefix; // NULL matches all; the last is of the id
    bool lacks_report;                                // although it has ended
    int64_t before;                                   // a number
} JobFilter;

const char *job_state_name(JobState state);
JobState job_state_named(const char *name); // JOB_STATE_COUNT if there is none

JobRun job_run_copy(const JobRun *run);
void job_run_clear(JobRun *run);
void job_record_clear(JobRecord *job);
void job_list_clear(JobList *jobs);
void job_texts_clear(JobTexts *texts);

// These two are for store_atomically(). The first sets the job's number, and gives
// STORE_DUPLICATE if its owner has used the key.
StoreResult store_add_job(Store *store, JobRecord *job, const JobTexts *texts,
                          const Idempotency *idempotency);
// Saves the run, the spec and what the record repeats of it together.
StoreResult store_resume_job(Store *store, const JobRecord *job, const char *spec);

StoreResult store_save_run(Store *store, int64_t number, const JobRun *run);
StoreResult store_delete_jobs(Store *store, const JobList *jobs);

StoreResult store_find_job(Store *store, const char *id, JobRecord *job);
StoreResult store_find_texts(Store *store, int64_t number, JobTexts *texts);
// STORE_DUPLICATE if the key came with another request.
typedef enum { KEYED_JOB, KEYED_STUDY } KeyedKind;
StoreResult store_find_by_key(Store *store, KeyedKind kind, const char *owner,
                              const Idempotency *idempotency, char id[JOB_ID_SIZE]);

// Newest first, until `visit` returns false. It takes over the record.
typedef bool JobVisitor(void *context, JobRecord *job);
StoreResult store_visit_jobs(Store *store, const JobFilter *filter, JobVisitor *visit,
                             void *context);
// The newest `most` of them, oldest first. job_list_clear() follows in any case.
StoreResult store_list_jobs(Store *store, const JobFilter *filter, size_t most, JobList *jobs);

// Newest first, and in a database of any format.
typedef void JobNameVisitor(void *context, const char *id, const char *owner, const char *state);
StoreResult store_visit_job_names(Store *store, JobNameVisitor *visit, void *context);

// When each owner last had a job started.
typedef void TurnVisitor(void *context, const char *owner, int64_t started_at);
StoreResult store_visit_turns(Store *store, TurnVisitor *visit, void *context);

// Everything that takes room on the disk: each job, and each uploaded mesh.
typedef void BelongingVisitor(void *context, const char *id, const char *owner, bool is_mesh);
StoreResult store_visit_belongings(Store *store, BelongingVisitor *visit, void *context);

StoreResult store_count_unfinished(Store *store, const char *owner, int64_t *count);
StoreResult store_count_jobs(Store *store, JobState state, int64_t *count);
