// The `time` section of a Spec.
#pragma once

#include <stdbool.h>
#include <stddef.h>

#include "proto/base/field.h"

// Times to land on count as one if they are within this share of the smallest step.
static const double TIME_COINCIDENT = 1e-2;

typedef enum { METHOD_BDF2, METHOD_AUTO } TimeMethod;
typedef enum { ESTIMATOR_LI, ESTIMATOR_IMPLICIT, ESTIMATOR_BOTH } Estimator;

typedef struct {
    double end;  // a periodic run may stop at the end of an earlier cycle
    bool steady; // there is one step, to an `end` that stands for infinity
    bool check_stability;
    double period; // 0 unless the run is to go on until it is periodic
    double cycle_tolerance;
    bool accelerate;
    TimeMethod method;
    Estimator estimator;
    double accuracy; // of the whole run; 0 if the tolerances or `dt` set the steps
    double tolerance[FIELD_COUNT], relative_tolerance;
    double dt_min, dt_max;
    double kappa_min, kappa_max, kappa_safety, alpha;
    int max_attempts;
    double *breakpoints; // rising, positive; some may lie beyond `end`
    size_t breakpoint_count;
    double dt;           // constant steps; 0 for adaptive ones
    double reference_dt; // 0 for no reference run
} TimeSpec;

// The time at which a periodic run has made this many cycles. A step lands exactly there.
double time_after_cycles(const TimeSpec *time, int cycles);
