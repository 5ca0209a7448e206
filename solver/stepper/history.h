// The last accepted states, newest first, and the polynomials through them.
//
// The pressure at a start is not known: the equations fix it only from the first step on, and at a
// restart it may jump. No formula needs it, and the polynomials leave it out.
#pragma once

#include "solver/algebra/archive.h"
#include "solver/algebra/system.h"

enum { HISTORY_DEPTH = 7 };
// The mean of BDF2 and BDF3 has half the error of BDF2. With any more of BDF3 it is not A-stable.
static const double HALF_ERROR_BLEND = 0.5;

typedef struct History {
    const System *system;
    double times[HISTORY_DEPTH];
    Vec states[HISTORY_DEPTH];
    int steps;      // since the last start; the states before it are of no use to the next step
    int last_steps; // `steps` as the last step left it, whatever restart has followed
    int last_order;
    double last_blend;
    // The pressure varies less with its background than without, as where a force drives the flow,
    // so the polynomials go through that.
    int with_background;
    int points[2]; // how many states predict best: the other fields, and pressure
} History;

PetscErrorCode history_create(const System *system, Vec initial, History *history);
PetscErrorCode history_release(History *history);
PetscErrorCode history_archive(History *history, const Archive *archive);

// Takes *state, and leaves a spare vector in its place.
PetscErrorCode history_push(History *history, double t, int order, Vec *state);

static inline void history_restart(History *history) {
    history->steps = 0;
}

// The highest order of formula that the states allow.
static inline int history_count(const History *history) {
    return PetscMin(history->steps + 1, HISTORY_DEPTH);
}

// Fills in the shift and the history of a BDF step to `t`.
PetscErrorCode history_formula(const History *history, int order, double t, Stage *stage);
// The same with the share `blend` of the formula of the next order.
PetscErrorCode history_blended_formula(const History *history, int order, double blend, double t,
                                       Stage *stage);
PetscErrorCode history_predict(const History *history, double t, Vec state);

// Makes a weighted sum of states at these times one of the pressures that the polynomials follow.
PetscErrorCode history_add_backgrounds(const History *history, int count, const double *times,
                                       const double *weights, Vec sum);

// Both are about the last step.
PetscErrorCode history_interpolate(const History *history, double t, Vec state);
PetscErrorCode history_rate(const History *history, Vec rate);
