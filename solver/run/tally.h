// What the attempts of a job add up to, over all its runs.
#pragma once

#include "solver/stepper/stepper.h"

// Welford's running mean and sum of squared deviations.
typedef struct {
    double count, mean, squares;
} Costs;

typedef struct { // starts as {0}
    int rejected, forced;
    Costs li, implicit;
    NewtonWork earlier_work; // of the passes before this one, which the counts above leave out
    double earlier_seconds;  // the wall time of earlier runs, up to their checkpoint
    double started;          // this run, on phase_clock()
} Tally;

void tally_add(Tally *tally, Estimator estimator, const Attempt *attempt);
// `stepper` is that of the pass before.
void tally_begin_pass(Tally *tally, const Stepper *stepper);
double tally_wall_seconds(const Tally *tally);
PetscErrorCode tally_archive(Tally *tally, const Archive *archive);

// The fields of the `summary` event that the tally and the stepper know.
json_t *tally_summary(const Tally *tally, const Stepper *stepper);
