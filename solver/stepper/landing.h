// The times that steps must land on, and how they get there without leaving a sliver.
#pragma once

#include "solver/stepper/trial.h"

// The first breakpoint after `t`, or the end. Times that all but coincide count as one.
double landing_next_stop(const TimeSpec *options, double t);
// The first breakpoint that a step to the stop `t` has reached; 0 for none.
double landing_breakpoint(const TimeSpec *options, double t);
// Whether all that is left of the run is too short for a step.
bool landing_at_end(const TimeSpec *options, double t);
// A step from `t` of about `dt`: all that is left before `stop`, or half of it, if that is near.
Plan landing_approach(double t, double dt, double stop);
