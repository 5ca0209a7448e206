// Looks for a steady solution by Euler steps that grow ever longer, with the data held fixed. The
// first follow the flow, and the last are Newton's method on the steady equations.
#pragma once

#include "solver/algebra/newton.h"
#include "solver/stepper/yardstick.h"

static const double SEARCH_TOLERANCE = 1e-8; // of `change`

typedef struct {
    Newton *newton;
    double t; // of the data
    Vec state, trial, history;
    Yardstick sizes;
    double dt, first_dt, elapsed;
    double last_dt;            // of the last step that could be solved
    double moves[FIELD_COUNT]; // how far that took each field
    // How far the fields would move at that pace in the time elapsed, over their sizes.
    double change;
    int tries, setbacks, wait; // the last: steps until they may grow again
} Search;

// `units.duration` is the first step.
PetscErrorCode search_create(const System *system, Newton *newton, Units units, double t,
                             Vec initial, Search *search);
PetscErrorCode search_release(Search *search);
PetscErrorCode search_archive(Search *search, const Archive *archive);

// One step, whose guess is in `trial`. After a recoverable failure the next is shorter; a fatal one
// ends the search.
PetscErrorCode search_advance(Search *search, Failure *failure);
bool search_has_converged(const Search *search);
// Begins anew with this step, after `state` has been disturbed.
void search_restart(Search *search, double dt);
