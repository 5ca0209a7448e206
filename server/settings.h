// What the administrator chose on the command line.
#pragma once

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

typedef enum { EXECUTOR_LOCAL, EXECUTOR_SLURM } ExecutorKind;

// 0 stands for no limit.
typedef struct {
    double wall_seconds;  // for one job, from its start or its latest resumption by a user
    int64_t memory_bytes; // for one job, all ranks together
    int64_t disk_bytes;   // for one job's folder
    int queued_jobs;      // for one user
    int64_t user_disk_bytes, total_disk_bytes; // for job folders and uploads
} Limits;

// Owns its strings. Once the daemon serves, the paths are absolute.
typedef struct {
    char *host;
    int port;
    char *data;     // the database and uploaded meshes
    char *jobs;     // the job folders
    char *worker;   // rubato-solve
    int cores;      // ranks that may be in the executor's hands at once
    int most_ranks; // of one job; more than `cores` only where a quota of processor time set that
    int64_t memory_bytes;    // that those jobs may take together; 0 for no limit
    int64_t free_disk_bytes; // below which no job starts; negative for a share of the disk
    ExecutorKind executor;
    char *slurm_partition, *slurm_account; // NULL for the cluster's default
    char **allowed_hosts;                  // names under which a reverse proxy offers the daemon
    size_t allowed_host_count;
    Limits limits;
    int max_restarts;  // of a worker that dies, per job
    double stop_grace; // seconds from asking a worker to stop to killing it
} Settings;
