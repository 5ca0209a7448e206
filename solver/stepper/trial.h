// One step that may yet be rejected: its solution, and estimates of its local error. An estimate is
// the distance to the solution of the formula of the next order, on the same history.
#pragma once

#include <math.h>

#include "solver/stepper/history.h"
#include "solver/stepper/stepper.h"
#include "solver/stepper/weights.h"

typedef struct {
    double t, dt;
    int order;
    double blend; // the share of the formula of the next order
    bool estimated;
    double breakpoint;  // at t, or all but; the data are those of just before it. 0 for none
    double sensitivity; // the estimate counts this many times over, so it needs more digits
} Plan;

static inline double plan_data_time(const Plan *plan) {
    return plan->breakpoint > 0 ? just_before(plan->breakpoint) : plan->t;
}

typedef struct {
    const TimeSpec *options;
    const History *history;
    Newton *newton;
    struct Audit *audit; // sets the allowed errors; NULL if the tolerances do
    Plan plan;
    Stage higher; // the formula that the estimate used
    Vec state;
    double norms[FIELD_COUNT], allowed[FIELD_COUNT];
    Vec correction, work, formula_history;
    // An earlier step's correction, from which the next is guessed. Its order is 0 if there is
    // none.
    Vec earlier;
    int earlier_order;
    ErrorScale earlier_scale;
} Trial;

PetscErrorCode trial_create(const History *history, const TimeSpec *options, Trial *trial);
PetscErrorCode trial_release(Trial *trial);
PetscErrorCode trial_archive(Trial *trial, const Archive *archive);

// Fills in the attempt's estimates, its iterations, and its failure.
PetscErrorCode trial_run(Trial *trial, const Plan *plan, Attempt *attempt);
// Roughly, the estimate that the step would have had at a lower order, or at the next higher. The
// history must allow order + 1. It is not present if it could not be computed.
PetscErrorCode trial_estimate_order(Trial *trial, int order, Estimate *estimate);
