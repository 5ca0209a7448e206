// The `output` section of a Spec.
#pragma once

#include <stdbool.h>
#include <stddef.h>

#include "proto/base/diagnostics.h"

// A stretch of time; none if it has no length.
typedef struct {
    double from, to;
} Window;

static inline bool window_exists(Window window) {
    return window.to > window.from;
}

// Evenly spaced points on a straight line, its ends among them.
typedef struct {
    const char *name;
    double from[3], to[3];
    int point_count;
} ProfileSpec;

typedef struct {
    double *times; // of the snapshots, rising, within [0, end]; `interval` is expanded into them
    size_t time_count;
    Window average; // begins before `end`, but may reach beyond it
    ProfileSpec *profiles;
    size_t profile_count;
} OutputSpec;

// A run that goes on from `t` has the sums of the earlier average, and no others. Adds a fault if
// the later one cannot be had from those.
void output_check_sequel(Window earlier, Window later, double t, Diagnostics *faults);
