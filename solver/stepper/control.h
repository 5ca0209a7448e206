// Chooses each step and judges it. There are four ways to, behind one interface.
#pragma once

#include "solver/stepper/audit.h"
#include "solver/stepper/order_review.h"

typedef struct {
    const TimeSpec *options;
    const Forcing *forcing; // may be NULL
    History *history;
    Audit *audit;   // if the run is to have an accuracy
    double dt;      // proposed for the next attempt
    int rejections; // of this step, for its estimate

    struct { // constant steps end at origin + n dt
        double origin;
        int steps;
    } grid;

    struct {
        int order;
        OrderReview review;
        ErrorModel model, last_fit;     // from the last two estimates, and from the last alone
        double floor;                   // the smallest step, which is below dt_min after a start
        double kink_before, kink_dt;    // a kink is suspected before that time; the step until then
        double refused_dt, refused_for; // an earlier attempt at this step, and its error
        int forced_in_a_row;
    } automatic;

    struct {
        int order, steps_at_order;
        ErrorModel last;                // what the step was chosen by
        double started;                 // the time of the last start or restart
        double turning_rate;            // of the fastest fluid
        double refused_dt, refused_for; // an earlier attempt at this step, and its error
    } accurate;
} Control;

typedef struct {
    void (*start)(Control *control);
    Plan (*plan)(Control *control); // may restart the history
    // Sets `accepted` and `forced` for a solved trial, and proposes the next step. `restart` asks
    // that the next step make no use of the states before this one.
    PetscErrorCode (*judge)(Control *control, Trial *trial, Attempt *attempt, bool *restart);
    // What the method keeps besides `dt` and `rejections`. May be NULL.
    PetscErrorCode (*archive)(Control *control, const Archive *archive);
} Method;

extern const Method method_constant, method_bdf2, method_auto, method_accurate;

// Variable-step BDF2 is stable up to a ratio of 1 + sqrt(2) between steps.
static const double BDF2_MAX_GROWTH = 2.414;

// Whether the pressure jumps where the step ends, so that no formula may reach across.
static inline bool control_ends_at_jump(const Control *control, const Plan *step) {
    return step->breakpoint > 0 &&
           (!control->forcing ||
            forcing_break(control->forcing, step->breakpoint, NULL) <= BREAK_JUMP);
}

static inline bool control_at_most(double dt, double limit) {
    return dt <= limit * (1 + 1e-6);
}
