// The given data that vary in time, each sampled at a few points. Looking at them costs no solve.
#pragma once

#include "proto/mesh/simplex.h"
#include "proto/spec/expression.h"

// The value is how many time derivatives of the signal the pressure follows.
typedef enum { SIGNAL_LOAD, SIGNAL_VELOCITY, SIGNAL_DISPLACEMENT } SignalKind;

typedef struct {
    const Expression *expression;
    double at[MAX_DIMENSION];
    SignalKind kind;
    const char *name;   // of its boundary; NULL for a body force
    double size, range; // of the expression's values, over all its points and the run
} Signal;

typedef struct { // starts as {0}
    Signal *signals;
    int count;
    double end; // of the run
} Forcing;

double signal_value(const Signal *signal, double t);

// What the data do to the pressure at some time, from the worst to the mildest.
typedef enum { BREAK_IMPULSE, BREAK_JUMP, BREAK_KINK, BREAK_BEND, BREAK_NONE } Break;

Break signal_break(const Signal *signal, double t, double end);
// The worst of all signals. `culprit` may be NULL.
Break forcing_break(const Forcing *forcing, double t, const Signal **culprit);
// A signal whose values over `span` from the time `first` differ from those from `second` by more
// than this share of its size; or NULL.
const Signal *forcing_find_change(const Forcing *forcing, double first, double second, double span,
                                  double share);

// Times on either side of a jump at `t`, even if its formula rounds that time differently.
static inline double just_before(double t) {
    return t * (1 - 1e-14);
}

static inline double just_after(double t) {
    return t * (1 + 1e-14);
}
