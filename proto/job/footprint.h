// The memory that a job will take, foretold from its size.
#pragma once

#include <stdint.h>

#include "proto/domain/domain.h"

// In bytes, at the peak and over all of the spec's ranks, like a summary's `peak_memory_bytes`.
int64_t job_memory_estimate(const Spec *spec, const Domain *domain);
