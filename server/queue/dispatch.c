// Hands out cores and memory to the jobs whose turn it is, and says why the others wait.
#include <stdlib.h>

#include "proto/base/memory.h"
#include "server/base/text.h"
#include "server/queue/job.h"

static int64_t memory_of(const Job *job) {
    int64_t bytes = job->needs.memory_bytes;
    int64_t limit = job->queue->services.settings->limits.memory_bytes;
    bytes = limit > 0 && limit < bytes ? limit : bytes;
    return job->watch.memory_bytes > bytes ? job->watch.memory_bytes : bytes;
}

typedef struct {
    int cores, starting;
    int64_t memory_bytes;
} Load;

static Load load_of(const Queue *queue) {
    Load load = {0};
    for (const Job *job = TAILQ_FIRST(&queue->active); job; job = TAILQ_NEXT(job, link))
        if (job_has_cores(job)) {
            load.cores += job->record.ranks;
            load.memory_bytes += memory_of(job);
            load.starting += job->phase < PHASE_WATCHED;
        }
    return load;
}

QueueFigures queue_figures(const Queue *queue) {
    QueueFigures figures = queue->figures;
    Load load = load_of(queue);
    figures.cores_in_use = load.cores;
    figures.memory_in_use = load.memory_bytes;
    figures.disk_free = queue->room.free;
    figures.disk_floor = queue->room.floor;
    figures.hold = hold_on_all(queue);
    return figures;
}

// Returns the count of those of owners whose jobs are held, or are not.
static size_t list_candidates(Queue *queue, bool held, Candidate *candidates) {
    size_t count = 0;
    for (Job *job = TAILQ_FIRST(&queue->waiting); job; job = TAILQ_NEXT(job, link))
        if ((queue->owners[job->owner].hold.code != NULL) == held)
            candidates[count++] =
                (Candidate){job->owner,         job->record.priority, job->record.ranks,
                            job->record.number, job->overtaken,       job};
    return count;
}

// Jobs that are held come last. The list ends with one that has no job.
static void put_in_order(Queue *queue) {
    if (queue->order)
        return;
    Share *shares = memory_array(queue->owner_count, sizeof *shares);
    size_t most = 0, count = 0;
    for (size_t i = 0; i < queue->owner_count; i++) {
        shares[i].last_turn = queue->owners[i].last_turn;
        most += (size_t)queue->owners[i].waiting;
    }
    for (Job *job = TAILQ_FIRST(&queue->active); job; job = TAILQ_NEXT(job, link))
        shares[job->owner].cores += job_has_cores(job) ? job->record.ranks : 0;
    Candidate *order = memory_array(most + 1, sizeof *order);
    for (int held = 0; held <= 1; held++) {
        size_t added = list_candidates(queue, held, order + count);
        schedule_order(order + count, added, shares, queue->owner_count);
        count += added;
    }
    for (size_t i = 0; i < count; i++)
        ((Job *)order[i].job)->position = i + 1;
    free(shares);
    queue->order = order;
}

static void review_owners(Queue *queue) {
    for (Owner *owner = queue->owners; owner < queue->owners + queue->owner_count; owner++) {
        bool was_held = owner->hold.code;
        if (owner->waiting > 0)
            owner->hold = hold_on_owner(queue, owner->name);
        if (was_held != (owner->hold.code != NULL))
            queue_reorder(queue);
    }
}

// NULL if all are held or backing off.
static Job *next_job(Queue *queue) {
    put_in_order(queue);
    for (const Candidate *next = queue->order; next->job; next++) {
        Job *job = next->job;
        if (!queue->owners[job->owner].hold.code && job_now(job) >= job->backoff.until)
            return job;
    }
    return NULL;
}

// A job that is larger than the whole allowance runs alone: its memory is only an estimate.
static Delay find_lack(const Job *job, Load load) {
    const Settings *settings = job->queue->services.settings;
    char needed[TEXT_BYTES_SIZE], taken[TEXT_BYTES_SIZE], all[TEXT_BYTES_SIZE];
    if (load.cores > 0 && load.cores + job->record.ranks > settings->cores)
        return delay_for("cores",
                         "It needs %d of the server's cores (--cores %d), and other jobs hold %d.",
                         job->record.ranks, settings->cores, load.cores);
    if (load.cores > 0 && settings->memory_bytes > 0 &&
        load.memory_bytes + memory_of(job) > settings->memory_bytes)
        return delay_for(
            "memory", "It needs about %s of the server's %s (--memory), and other jobs hold %s.",
            text_of_bytes(needed, memory_of(job)), text_of_bytes(all, settings->memory_bytes),
            text_of_bytes(taken, load.memory_bytes));
    return (Delay){0};
}

static void admit(Job *job) {
    Queue *queue = job->queue;
    queue->owners[job->owner].last_turn = ++queue->last_turn;
    job_set_phase(job, PHASE_ADMITTED);
    for (Job *other = TAILQ_FIRST(&queue->waiting); other; other = TAILQ_NEXT(other, link))
        other->overtaken += other->was_blocked;
    job_advance(job);
}

// False if no job can start now.
static bool admit_next(Queue *queue) {
    Load load = load_of(queue);
    if (load.cores >= queue->services.settings->cores || (queue->is_wary && load.starting > 0))
        return false;
    Job *job = next_job(queue);
    if (!job)
        return false;
    if (find_lack(job, load).code) {
        job->was_blocked = true;
        return false;
    }
    admit(job);
    return true;
}

void dispatch(Queue *queue) {
    if (queue->is_in_batch)
        return;
    review_owners(queue);
    if (!queue->closing && !hold_on_all(queue).code) {
        queue->is_wary &= !TAILQ_EMPTY(&queue->waiting);
        while (admit_next(queue))
            continue;
    }
    queue->has_changed = false;
}

// Jobs that have their cores, but no running worker yet, come before all that wait.
static size_t position_of(Job *job) {
    size_t ahead = 0;
    for (Job *other = TAILQ_FIRST(&job->queue->active); other; other = TAILQ_NEXT(other, link)) {
        if (other == job)
            return ahead + 1;
        ahead += other->shown_state == JOB_QUEUED && job_has_cores(other);
    }
    put_in_order(job->queue);
    return ahead + job->position;
}

static Delay delay_in_line(const Job *job) {
    const Queue *queue = job->queue;
    Delay delay = queue->owners[job->owner].hold;
    if (delay.code || (delay = hold_on_all(queue)).code)
        return delay;
    if (job_now(job) < job->backoff.until)
        return job->backoff.cause;
    if ((delay = find_lack(job, load_of(queue))).code)
        return delay;
    // Between two pauses, while another job is being tried.
    if (hold_is_refused(queue))
        return queue->backoff.cause;
    return delay_for("turn", "Other jobs come before it.");
}

static Delay delay_of(const Job *job) {
    if (job->phase <= PHASE_PUT_OFF)
        return delay_in_line(job);
    if (job->phase == PHASE_WATCHED && *job->watch.reason)
        return delay_for("cluster", "Slurm keeps it pending, for the reason: %s.",
                         job->watch.reason);
    if (job->backoff.cause.code)
        return job->backoff.cause;
    return delay_for("starting", "Its worker is being started.");
}

void dispatch_describe(Job *job, JobOutlook *outlook) {
    outlook->position = position_of(job);
    outlook->delay = delay_of(job);
}
