// The `output` section of a Spec.
#pragma once

#include <stddef.h>

typedef struct {
    double *times; // of the snapshots, rising, within [0, end]; `interval` is expanded into them
    size_t time_count;
} OutputSpec;
