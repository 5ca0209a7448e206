// What squeue's output says about one of our jobs.
#pragma once

#include <stdbool.h>

#include "server/queue/executor.h"

// Every submission of a job has this name, with the job's id after it.
#define SLURM_NAME_PREFIX "rubato-"
#define SLURM_LISTING_FORMAT "%j|%i|%T|%r"

typedef struct {
    WorkerState state;
    char id[32]; // Slurm's, of the submission that decides the state; empty if none is listed
    char reason[256], cause[256]; // these three as in WorkerReport
    const char *limit;
    bool never_starts; // it waits for more than any job is granted
    // It does not fit its partition as that is now. Slurm says so of every limit until its
    // scheduler has looked at the job, and then of too many cores or a partition with no nodes.
    bool misfits;
} SlurmFinding;

// The job is gone only if all its submissions are. Then the one numbered `handle` gives the cause.
SlurmFinding slurm_listing_find(const char *listing, const char *job_id, const char *handle);
