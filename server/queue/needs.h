// What admission found that a job needs, kept in its folder for a later daemon. A job that release
// 1.0.0 admitted has no such record.
#pragma once

#include <stdbool.h>
#include <stdint.h>

typedef struct {
    int64_t memory_bytes; // 0 if there is no record
} Needs;

char *needs_text(Needs needs);        // of the file JOB_NEEDS; release with free()
Needs needs_read(const char *folder); // blocks
