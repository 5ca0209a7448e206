// The names in a job folder, which docs/job-folder.md describes.
#pragma once

#include "proto/base/memory.h"

#define JOB_SPEC "spec.json"
#define JOB_MESH "mesh.msh"
#define JOB_LOCK "worker.lock"
#define JOB_EVENTS "events.jsonl"
#define JOB_STOP "stop.json"
#define JOB_STATUS "status.json"
#define JOB_CHECKPOINT "checkpoint.h5"
#define JOB_STEPS "steps.csv"
#define JOB_XDMF "solution.xdmf"
#define JOB_SNAPSHOT_MESH "mesh.h5"
#define JOB_SNAPSHOT_FORMAT "snapshot-%05d.h5"
#define JOB_SNAPSHOT_INDEX "snapshots.json"
#define JOB_WALL_SIDES "walls.h5"
#define JOB_PROFILES "profiles.csv"
#define JOB_AVERAGE_XDMF "average.xdmf"
#define JOB_AVERAGE "average.h5"
#define JOB_WALL_TABLE "wall.csv"
#define JOB_MEAN_PROFILES "average-profiles.csv"
#define JOB_AVERAGE_FILES JOB_AVERAGE_XDMF, JOB_AVERAGE, JOB_WALL_TABLE, JOB_MEAN_PROFILES
#define JOB_WORKER_LOG "worker.log"
#define JOB_NEEDS ".needs.json"

enum { JOB_FORMAT = 1 }; // of worker.lock, status.json and snapshots.json

typedef enum {
    JOB_EXIT_DONE = 0,
    JOB_EXIT_FAILED = 1,
    JOB_EXIT_BAD_INPUT = 2, // also: another worker holds the folder
    JOB_EXIT_STOPPED = 3,   // with a checkpoint to resume from
} JobExit;

// Release with free().
static inline char *job_path(const char *folder, const char *name) {
    return memory_format("%s/%s", folder, name);
}
