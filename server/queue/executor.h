// Where workers run: on this machine or on a cluster.
//
// An executor only starts, finds and signals workers. What a job did is read from its folder (see
// docs/job-folder.md) by the queue, which also decides about restarts.
//
// Every function is called on the loop and must not block it. Arguments last only for the call,
// in both directions. Each callback is made exactly once, on the loop, never from within the call.
// The queue has at most one `start` or `probe` under way for a job.
#pragma once

#include <stdint.h>
#include <uv.h>

#include "server/settings.h"

typedef struct {
    const char *job_id; // letters and digits, random, so unique among daemons too
    const char *folder; // absolute
    int ranks;
    // What `start` gave, as kept in the database. NULL in `start`, and after a daemon died
    // between starting a worker and storing its handle: `probe` then searches by id or folder.
    const char *handle;
    // When the queue or the worker itself will end the run, counted from the worker's start; 0 for
    // never. An executor that must state a time limit adds Settings.stop_grace and a margin.
    double wall_seconds;
    double waited_seconds; // since it was handed over, found again or last seen alive
    bool wants_memory;     // `probe` is to measure it
} Worker;

typedef enum {
    WORKER_WAITING, // accepted, but not started yet (or again, after a requeue)
    WORKER_ALIVE,
    WORKER_GONE,    // certainly: nothing will write to the folder any more
    WORKER_UNKNOWN, // the question could not be answered, and will be asked again
} WorkerState;

typedef struct {
    WorkerState state;
    const char *handle;   // of a worker that was found without one; otherwise NULL
    int64_t memory_bytes; // in use now; 0 if not measured
    const char *reason;   // why a worker waits, in the executor's words; may be NULL
    const char *cause;    // of a worker that is gone, if known: "it was killed by SIGKILL"
    // Set if the executor ended the worker for a reason that a restart would meet again:
    // "memory_limit", "wall_time_limit" or "cluster_limit". The job fails with this and `cause`.
    const char *limit;
    bool was_killed; // certainly by a signal, so it did not end for lack of anything
} WorkerReport;

typedef enum {
    START_DONE,
    START_UNCONFIRMED, // `probe` will search for the worker
    START_REFUSED,     // for a cause that may pass: the job waits, and is tried again
    START_FAILED,      // for a cause that lasts: the job fails
} StartOutcome;

// `text` is the handle if the start is done, and otherwise the cause, which the job's owner reads.
typedef void WorkerStarted(void *context, StartOutcome outcome, const char *text);
typedef void WorkerProbed(void *context, const WorkerReport *report);

typedef struct Executor Executor;

// The first member of each executor's own struct.
struct Executor {
    // Runs `Settings.worker FOLDER/spec.json --out FOLDER --resume` so that it outlives the daemon,
    // with standard output discarded and standard error appended to FOLDER/worker.log.
    void (*start)(Executor *executor, const Worker *worker, WorkerStarted *done, void *context);
    // Also answers for workers that an earlier daemon started: that is all there is to adoption.
    void (*probe)(Executor *executor, const Worker *worker, WorkerProbed *done, void *context);
    // Called once stop.json is written, which a running worker finds by itself. A waiting worker
    // must be withdrawn; NULL if workers never wait. May be called again, as may `kill`.
    void (*stop)(Executor *executor, const Worker *worker);
    void (*kill)(Executor *executor, const Worker *worker);
    // Called once no `start` or `probe` is under way. Leaves workers running. The loop runs on
    // until every handle is closed.
    void (*destroy)(Executor *executor);

    double probe_seconds; // between probes of one worker; its last event brings one forward

    // Set by the queue. An executor that learns of a worker's end may call it to be probed at once.
    void (*notify)(void *listener, const char *job_id);
    void *listener;
};

// `settings` outlives the executor. On failure the second returns NULL and sets `*error`, to be
// freed.
Executor *executor_local_create(uv_loop_t *loop, const Settings *settings);
Executor *executor_slurm_create(uv_loop_t *loop, const Settings *settings, char **error);
