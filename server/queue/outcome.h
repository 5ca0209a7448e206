// What becomes of a job once its worker is gone.
#pragma once

#include "server/settings.h"
#include "server/store/jobs.h"

// The codes of stop.json that are no failure. After the second the job waits, and then goes on.
#define STOP_CANCELLED "cancelled"
#define STOP_PAUSED "interrupted"

// What a worker left behind.
typedef struct {
    bool has_status; // from status.json, or else from a last event that ends the run
    JobStatus status;
    bool wrote_events, took_steps;
    bool disk_is_full;
    int64_t bytes;
    int64_t last_written; // as clock_now(); 0 if it wrote no event
    char *last_words;     // the end of worker.log; may be NULL
} Remains;

// What the executor knows of the worker's end; see WorkerReport. Either may be NULL.
typedef struct {
    char *cause, *limit;
    bool was_killed;
} Death;

void remains_read(const char *folder, int64_t events_before, Remains *remains); // blocks
void remains_clear(Remains *remains);

// The job's final state, with `error` set unless it succeeded; or JOB_RUNNING for a new worker; or
// JOB_QUEUED if this one had no room on the disk to begin.
JobState outcome_decide(const JobRun *run, const Remains *remains, const Death *death,
                        const Settings *settings, JobError *error);

// Whether the next worker counts against --max-restarts.
bool outcome_costs_restart(const JobRun *run, const Remains *remains);

bool outcome_is_paused(const JobRun *run);

// `resource` is "memory" or "disk". Release with job_error_clear().
JobError outcome_over_limit(const char *resource, int64_t size, int64_t limit);

// Ends the log with the run's error, unless this run has ended it so already. Blocks.
bool outcome_log_error(const char *folder, const JobRun *run);
