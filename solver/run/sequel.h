// Whether a spec may continue the run that a checkpoint was taken from.
#pragma once

#include "proto/spec/spec.h"
#include "solver/output/checkpoint.h"

// The spec to go on with, or NULL after listing each field of `wanted` that makes it another
// problem. Only the keys that are `written` in its file count; the rest come from the checkpoint.
// Keys keep their earlier order, on which columns and unknowns depend.
Spec *sequel_spec(const Spec *wanted, const json_t *written, const CheckpointOrigin *origin,
                  Warnings *warnings, Diagnostics *faults);
