// Slurm's job states, in the terms of the executor interface.
#include "server/queue/slurm_listing.h"

#include <stdio.h>
#include <string.h>

typedef struct {
    const char *name;
    WorkerState state;
    const char *cause, *limit;
} Meaning;

static const Meaning meanings[] = {
    {"PENDING", WORKER_WAITING, NULL, NULL},
    {"CONFIGURING", WORKER_WAITING, NULL, NULL},
    {"REQUEUED", WORKER_WAITING, NULL, NULL},
    {"REQUEUE_FED", WORKER_WAITING, NULL, NULL},
    {"REQUEUE_HOLD", WORKER_WAITING, NULL, NULL},
    {"RESV_DEL_HOLD", WORKER_WAITING, NULL, NULL},
    {"SPECIAL_EXIT", WORKER_WAITING, NULL, NULL},
    {"COMPLETED", WORKER_GONE, "ended", NULL},
    {"FAILED", WORKER_GONE, "failed", NULL},
    {"CANCELLED", WORKER_GONE, "was cancelled", NULL},
    {"PREEMPTED", WORKER_GONE, "was preempted", NULL},
    {"NODE_FAIL", WORKER_GONE, "lost a node", NULL},
    {"BOOT_FAIL", WORKER_GONE, "got a node that did not boot", NULL},
    {"DEADLINE", WORKER_GONE, "missed its deadline", NULL},
    {"TIMEOUT", WORKER_GONE, "reached the cluster's time limit", "wall_time_limit"},
    {"OUT_OF_MEMORY", WORKER_GONE, "reached the cluster's memory limit", "memory_limit"},
};

// In any other state, COMPLETING and those of later Slurm versions among them, it may still write.
static const Meaning alive = {.state = WORKER_ALIVE};

static const Meaning oversized = {
    .state = WORKER_GONE,
    .cause = "asked for more cores, time or memory than the cluster grants a job; lower ranks or "
             "max_wall_seconds",
    .limit = "cluster_limit",
};

// Slurm gives one reason for both.
static const Meaning killed = {
    .state = WORKER_GONE,
    .cause = "was killed by a signal, or its node could not open the job folder",
};

// A limit on each job, of its partition, association or QOS: Slurm would keep it pending for ever.
// PartitionNodeLimit is not one, since nodes that are down or drained give it too.
static bool is_over_a_limit(const char *reason) {
    return strcmp(reason, "PartitionTimeLimit") == 0 || strstr(reason, "PerJob");
}

static bool misfits(const char *reason) {
    return strcmp(reason, "PartitionConfig") == 0;
}

static const Meaning *meaning_of(const char *state, const char *reason) {
    // The reason outlasts the job's withdrawal.
    if (strcmp(state, "CANCELLED") == 0 && (is_over_a_limit(reason) || misfits(reason)))
        return &oversized;
    if (strcmp(state, "FAILED") == 0 && strcmp(reason, "JobLaunchFailure") == 0)
        return &killed;
    for (size_t i = 0; i < sizeof meanings / sizeof *meanings; i++)
        if (strcmp(meanings[i].name, state) == 0)
            return &meanings[i];
    return &alive;
}

static bool parse_line(const char *line, const char *job_id, SlurmFinding *found) {
    char copy[512], name[64], state[32], *reason = found->reason;
    snprintf(copy, sizeof copy, "%.*s", (int)strcspn(line, "\n"), line);
    *found = (SlurmFinding){0};
    int fields = sscanf(copy, SLURM_NAME_PREFIX "%63[^|]|%31[0-9]|%31[^|]|%255[^\n]", name,
                        found->id, state, reason);
    if (fields < 3 || strcmp(name, job_id) != 0)
        return false;

    const Meaning *meaning = meaning_of(state, reason);
    found->state = meaning->state;
    found->limit = meaning->limit;
    found->never_starts = meaning->state == WORKER_WAITING && is_over_a_limit(reason);
    found->misfits = meaning->state == WORKER_WAITING && misfits(reason);
    if (meaning->cause)
        snprintf(found->cause, sizeof found->cause, "Slurm job %s %s", found->id, meaning->cause);
    return true;
}

static const char *next_line(const char *line) {
    const char *end = strchrnul(line, '\n');
    return *end ? end + 1 : end;
}

SlurmFinding slurm_listing_find(const char *listing, const char *job_id, const char *handle) {
    SlurmFinding best = {.state = WORKER_GONE}, found;
    for (const char *line = listing; *line; line = next_line(line)) {
        if (!parse_line(line, job_id, &found))
            continue;
        if (found.state == WORKER_ALIVE)
            return found;
        bool is_ours = handle && strcmp(found.id, handle) == 0;
        if (found.state == WORKER_WAITING || (best.state == WORKER_GONE && is_ours))
            best = found;
    }
    return best;
}
