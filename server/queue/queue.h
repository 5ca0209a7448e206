// The jobs that have not ended: which starts next, and what becomes of their workers.
// Everything here is for the loop.
#pragma once

#include "server/base/lane.h"
#include "server/queue/executor.h"
#include "server/queue/feed.h"
#include "server/queue/needs.h"
#include "server/queue/usage.h"
#include "server/store/jobs.h"

typedef struct Queue Queue;
typedef struct Job Job;

// What the queue and the API work with; it outlives both.
typedef struct {
    uv_loop_t *loop;
    const Settings *settings;
    Lanes *lanes;
    Store *reader, *writer;
    Usage *usage;
} Services;

// Takes up the unfinished jobs of the database, with their workers. Takes over the executor.
// On failure returns NULL and sets `*error`, to be freed.
Queue *queue_create(const Services *services, Executor *executor, char **error);
void queue_start(Queue *queue);

// Shutting down leaves workers running: close, wait until the queue is idle, destroy.
void queue_close(Queue *queue);
bool queue_is_idle(const Queue *queue); // but for checks, which may be given up
void queue_destroy(Queue *queue);

// Keeps the scheduler and other requests away from a job while it is created, resumed or deleted.
// NULL if it has a worker or is held already. One of the next three calls must follow.
Job *queue_hold(Queue *queue, const char *id, const char *owner);
void queue_enqueue(Job *held, JobRecord *record, Needs needs); // takes over the stored record
void queue_release(Job *held);                                 // as it was before
void queue_forget(Job *held);                                  // it is deleted, or was never stored

// Around many such calls, so that the queue is put in order only once.
void queue_begin_batch(Queue *queue);
void queue_end_batch(Queue *queue);

// `saved` is false if the database could not take the request, which still stands in memory.
typedef void CancelDone(void *context, bool saved);

// Calls `done`, perhaps at once, when the job has ended or its worker has been asked to stop.
// False, and no call, if the job is not in the queue or is held.
bool queue_cancel(Queue *queue, const char *id, const char *message, CancelDone *done,
                  void *context);

// Why a job, or every job, does not start. docs/api.md lists the codes.
typedef struct {
    const char *code; // a literal; NULL if nothing is in the way
    char message[2 * USAGE_MESSAGE_SIZE];
} Delay;

// What the database does not know, or knows a moment before the queue acts on it.
typedef struct {
    JobState state; // queued or running
    double progress;
    size_t position;     // 1 is next; 0 unless queued
    double seconds_left; // NAN if not known
    Delay delay;         // of a queued job
} JobOutlook;

// False if the job is not in the queue or is held.
bool queue_outlook(Queue *queue, const char *id, JobOutlook *outlook);

// The owner's jobs that wait or are held.
int queue_waiting_count(Queue *queue, const char *owner);

// Joins the job's feed, whatever its state.
void queue_follow(Queue *queue, const char *id, FeedReader *reader);

typedef struct {
    int cores_in_use;
    int64_t memory_in_use;         // each job's estimate, or what it takes if that is more
    int64_t disk_free, disk_floor; // of the disk that is nearer to its floor
    Delay hold;                    // on all jobs
    uint64_t workers_started, workers_restarted, starts_put_off;
} QueueFigures;

QueueFigures queue_figures(const Queue *queue);
