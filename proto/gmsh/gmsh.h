// Runs the gmsh program.
#pragma once

#include <stdatomic.h>

#include "proto/base/diagnostics.h"

// The bytes of the mesh that `script` describes, or NULL after saying why. Release with free().
// Gives up once another thread sets `*unwanted`, unless that is NULL.
char *gmsh_run(const char *script, int time_limit_seconds, const atomic_bool *unwanted,
               size_t *size, Diagnostics *faults);
