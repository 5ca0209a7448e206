// Times in a spec, as the `time` and `output` sections share them.
#pragma once

#include "proto/spec/reader.h"

static const double TIME_RESOLUTION = 1e-12; // as a share of `end`

// 3 * 0.1 becomes 0.3.
double tidy_time(double value);
// A number, or a formula in the parameters, whose value is tidied.
double read_time_value(Node node, Range range);
// The listed times that lie in `wanted`, rising, each once.
double *read_times(Node node, size_t most, Range wanted, size_t *count);
