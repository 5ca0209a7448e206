// One run of a job through time, from the start or from its checkpoint. Every call is collective.
#pragma once

#include "solver/run/advice.h"
#include "solver/run/input.h"
#include "solver/run/passes.h"
#include "solver/run/periodic.h"
#include "solver/run/report.h"
#include "solver/run/steady.h"
#include "solver/run/stop.h"
#include "solver/run/tally.h"

typedef struct {
    Input *input;
    Journal *journal;
    double started; // on phase_clock()

    Model *model;
    Forcing forcing;
    Passes passes;
    Stepper *stepper; // NULL if there is no initial state
    Steady *steady;   // NULL unless the job is steady
    Cycles cycles;    // has no stepper unless the job is periodic
    const BoundarySpec *impulsive;
    double initial_change; // the share of the initial velocity that was not consistent
    Reference reference;
    Tally tally;
    Advice advice;
    StopWatch stop;
    Report report;
    double checkpoint_due; // on phase_clock()

    // How the run ended, if not in success. A failed write is in the journal's folder.
    Failure failure;
    bool stopped;
    double t; // the latest time tried; NaN before the run
} March;      // starts with only the first three set, and must not move

// Builds the model and loads the checkpoint, writing nothing. If that is damaged, this returns an
// error on all ranks and sets `failure`.
PetscErrorCode march_prepare(March *march);
// Announces the run and opens its results.
PetscErrorCode march_begin(March *march, bool resume);
// Goes on to a stop or a failure, or until the pass is `complete`.
PetscErrorCode march_on(March *march, bool *complete);
// Voids a complete pass, and goes back to t = 0 for the next.
PetscErrorCode march_rewind(March *march);
// The fields of the `summary` event.
PetscErrorCode march_summarize(const March *march, json_t **summary);

PetscErrorCode march_release(March *march);
