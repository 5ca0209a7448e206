// One run of a job through time, from the start or from its checkpoint. Every call is collective.
#pragma once

#include "solver/output/snapshots.h"
#include "solver/output/table.h"
#include "solver/run/advice.h"
#include "solver/run/input.h"
#include "solver/run/reference.h"
#include "solver/run/stop.h"
#include "solver/run/tally.h"

typedef struct {
    const Input *input;
    Journal *journal;
    double started; // on phase_clock()

    Model *model;
    Stepper *stepper; // NULL if there is no initial state
    Forcing forcing;
    const BoundarySpec *impulsive;
    double initial_change; // the share of the initial velocity that was not consistent
    Reference reference;
    Tally tally;
    Advice advice;
    StopWatch stop;
    Snapshots snapshots;
    Table *table;
    Vec shown; // a state as users see it
    double (*monitors)[MONITOR_WIDTH];
    double checkpoint_due; // on phase_clock()

    // How the run ended, if not in success. A failed write is in the journal's folder.
    Failure failure;
    bool stopped;
    double t; // the latest time tried; NaN before the run
} March;      // starts with only the first three set, and must not move

// Builds the model and loads the checkpoint, writing nothing. If that is damaged, this returns an
// error on all ranks and sets `failure`.
PetscErrorCode march_prepare(March *march);

// Runs to the end, a stop or a failure. `summary` gets that event's fields only in the first case.
PetscErrorCode march_run(March *march, bool resume, json_t **summary);

PetscErrorCode march_release(March *march);
