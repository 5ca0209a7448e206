// A job that asks for the steady state: a search for a solution, and a check that the flow would
// keep it. Every call is collective.
#pragma once

#include "solver/fem/model.h"
#include "solver/output/journal.h"
#include "solver/run/tally.h"
#include "solver/stepper/yardstick.h"

typedef struct Steady Steady;

// The search starts from the stepper's state. All must outlive it.
PetscErrorCode steady_create(const Spec *spec, const Domain *domain, const Model *model,
                             Units units, Stepper *stepper, Journal *journal, Steady **steady);
PetscErrorCode steady_destroy(Steady **steady);
PetscErrorCode steady_archive(Steady *steady, const Archive *archive);

// Fails if the data never stop changing, or a solid traps fluid.
void steady_check_problem(const Forcing *forcing, bool traps_fluid, Failure *failure);
// One iteration, with its event. The last one gives the stepper its `step`, which is then
// accepted. An unstable solution is both that and a `failure`.
PetscErrorCode steady_advance(Steady *steady, const Tally *tally, Attempt *step, Failure *failure);
// A job that has ended on an unstable solution fails again when it is resumed.
void steady_recall_failure(const Steady *steady, Failure *failure);
// The summary's `steady`.
json_t *steady_summary(const Steady *steady);
