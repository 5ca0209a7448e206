// The flow rate that drives a section: a share of its boundary's `inflow`.
#pragma once

#include "proto/spec/spec.h"
#include "solver/algebra/failure.h"

typedef struct {
    const BoundarySpec *boundary;
    double share;
} FlowRate;

double flow_rate_at(FlowRate rate, double t, Failure *failure);
// About the largest magnitude in the run.
double flow_rate_size(FlowRate rate, const TimeSpec *time);
// Whether the run is to become periodic, and the rate is so from the start.
bool flow_rate_repeats(FlowRate rate, const TimeSpec *time);
