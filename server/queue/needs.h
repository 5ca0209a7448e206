// What admission found that a job needs, kept in its folder for a later daemon. A job that release
// 1.0.0 admitted has no such record. Both calls block.
#pragma once

#include <stdbool.h>
#include <stdint.h>

typedef struct {
    int64_t memory_bytes; // 0 if there is no record
} Needs;

bool needs_write(const char *folder, Needs needs); // on failure errno holds the cause
Needs needs_read(const char *folder);
