// A job in the queue's memory, for the files of this folder only.
//
// Each of these calls only those after it: queue.c faces the rest of the daemon; dispatch.c starts
// jobs in their turn; lifecycle.c takes each through its phases; watch.c minds it while it has a
// worker; hold.c knows what keeps jobs from starting; job.c keeps the set of jobs.
//
// A job has at most one step under way. Whatever a later daemon must know is saved before the step
// that depends on it, and every step may be repeated.
#pragma once

#include <stdatomic.h>

#include "server/queue/outcome.h"
#include "server/queue/queue.h"
#include "server/queue/schedule.h"

typedef enum {
    PHASE_HELD,
    PHASE_WAITING,
    PHASE_PUT_OFF,  // waits again once that is saved
    PHASE_ADMITTED, // has its cores, as in the next three; its folder is to be prepared
    PHASE_PREPARED,
    PHASE_WATCHED,
    PHASE_GONE,
    PHASE_DECIDED, // its log is to be closed
    PHASE_ENDED,   // leaves the queue once that is saved
} Phase;

typedef struct {
    char *name;
    int64_t last_turn;
    int waiting;
    Delay hold; // on their jobs, as of the last dispatch
} Owner;

typedef struct CancelWaiter {
    CancelDone *done;
    void *context;
    struct CancelWaiter *next;
} CancelWaiter;

typedef struct {
    double t;      // in the simulation
    uint64_t when; // on the loop's clock, as are the other moments here; 0 for no mark
} Mark;

// Of the present worker.
typedef struct {
    uint64_t probe_at, polled_at, measure_at, weigh_at, save_at, kill_at;
    uint64_t waits_since;
    int64_t memory_bytes; // the most that was measured
    char reason[256];     // why the executor keeps it waiting
    bool stop_delivered;
    Mark older, newer; // the pace is measured from the older one
    double seconds_left;
} Watch;

// Starts that came to nothing for a cause that may pass.
typedef struct {
    Delay cause; // of the last
    uint64_t pause, until;
} Backoff;

typedef struct {
    int64_t free, floor;
} Room;

struct Job {
    JobRecord record;
    Needs needs;
    bool mesh_is_trusted, is_being_audited;
    Queue *queue;
    size_t owner; // index into the queue's
    Phase phase;
    JobState shown_state; // what clients are told while the job is here
    bool busy, unsaved;
    uint64_t save_at; // after a failure
    CancelWaiter *waiters;

    size_t position;
    bool was_blocked; // has stood at the head beside too few idle cores or too little memory
    int overtaken;
    Backoff backoff;

    char *folder;
    FeedReader events;
    Watch watch;
    Death death;
    JobState verdict;

    // Passes between the loop and the thread of the step under way.
    struct {
        JobRun run;
        Remains remains;
        JobReport report;
        int64_t number;
        Room room;
        char *objection;
        StoreResult stored;
        int cause; // an errno, or 0
    } step;

    TAILQ_ENTRY(Job) link;
};

typedef TAILQ_HEAD(Jobs, Job) Jobs;

struct Queue {
    Services services;
    Executor *executor;
    void *by_id;          // a tree of search.h
    Jobs waiting, active; // held jobs are in neither
    Owner *owners;
    size_t owner_count;
    int64_t last_turn;
    Candidate *order; // of the waiting jobs; NULL when out of date
    Backoff backoff;
    Room room, sample; // the second is the lane's while `sampling`
    Feeds feeds;
    uv_timer_t tick, review;
    void (*advance)(Job *job); // what follows a step
    int open_timers;
    bool has_changed; // so that another job may start
    bool is_wary;     // starts go one at a time, until no job waits
    bool is_in_batch;
    bool sampling;
    atomic_bool closing;
    QueueFigures figures;
};

// job.c
Job *job_find(Queue *queue, const char *id);
Job *job_create(Queue *queue, const char *id, const char *owner); // held
void job_forget(Job *job);
void job_free(void *node); // for tdestroy()
size_t queue_find_owner(Queue *queue, const char *name);
const char *queue_executor_name(const Queue *queue);
void queue_reorder(Queue *queue);
void job_set_phase(Job *job, Phase phase);
uint64_t job_now(const Job *job);
void job_run_step(Job *job, LaneStep *work, LaneStep *done);
void job_finish_step(Job *job);                   // then advances, which may free the job
void job_request_stop(Job *job, JobError reason); // takes over the reason
Worker job_worker(const Job *job);
void job_note_size(const Job *job, int64_t bytes);

static inline bool job_has_cores(const Job *job) {
    return job->phase >= PHASE_ADMITTED && job->phase <= PHASE_GONE;
}

// hold.c
Delay delay_for(const char *code, const char *format, ...) __attribute__((format(printf, 2, 3)));
Room hold_measure_room(const Settings *settings); // blocks
void hold_note_room(Queue *queue, Room room);
Delay hold_for_room(const Queue *queue);
Delay hold_for_quota(const Queue *queue, const char *owner);
Delay hold_on_all(const Queue *queue);
Delay hold_on_owner(const Queue *queue, const char *owner);
void hold_back_off(Job *job);             // for the cause in its `backoff`
bool hold_is_refused(const Queue *queue); // the executor has taken no job since it refused one
void hold_relent(Queue *queue);           // the executor has taken a job, or has one fewer

// watch.c
void watch_begin(Job *job);
bool watch_take_step(Job *job); // false if none is due
void watch_poll_events(Job *job);
void watch_stop_the_clock(Job *job, int64_t last_sign_of_life);

// lifecycle.c
void job_advance(Job *job); // takes the next step, if one is due; may free the job

// dispatch.c
void dispatch(Queue *queue);
void dispatch_describe(Job *job, JobOutlook *outlook); // its position and its delay
