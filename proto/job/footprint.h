// The memory that a job will take, foretold from its mesh.
#pragma once

#include <stdbool.h>
#include <stdint.h>

#include "proto/domain/domain.h"

// At the peak and over all ranks.
typedef struct {
    int64_t bytes;         // like a summary's `peak_memory_bytes`
    int64_t certain_bytes; // with less than this, it is not worth a try
    long unknowns;
    const char *remedy; // a literal, for a job that does not fit
} Footprint;

Footprint job_footprint(const Spec *spec, const Domain *domain, int ranks);

// Lists a fault and returns false if the job clearly needs more than `limit` bytes; 0 is no limit.
// `source` follows the words "over the 8 GiB".
bool footprint_check(Footprint footprint, int64_t limit, const char *source, Diagnostics *faults);

// Swap counts towards a limit: a job that needs it is slow, but it does run.
typedef struct {
    int64_t bytes, swap_bytes;
} MachineMemory;

MachineMemory footprint_machine(void);
