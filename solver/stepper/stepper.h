// Advances a System from t = 0 to the end, one attempt at a time.
#pragma once

#include "proto/spec/spec.h"
#include "solver/algebra/newton.h"
#include "solver/stepper/forcing.h"

typedef struct Stepper Stepper;
typedef struct History History;
typedef struct Audit Audit;
typedef struct Goal Goal;

typedef struct {
    double errors[FIELD_COUNT]; // absolute, per field
    double value;               // their maximum, when all fields share one absolute tolerance
    double ratio;               // the largest error / allowed error; below 1 is accepted
    double seconds;             // what it cost
    Field limiting;             // the field that gives `ratio`
    bool present;
} Estimate;

typedef struct {
    int step, attempt, order; // the first two count from 1
    double t, dt;             // t is where the attempt ends
    double data_t;            // t, or just before it if the data may jump there
    bool accepted, forced;
    Estimate estimate;           // the one that controls the step
    Estimate implicit;           // with ESTIMATOR_BOTH
    double norms[FIELD_COUNT];   // if accepted
    double allowed[FIELD_COUNT]; // the local error of each field, if the step is estimated
    int newton_iterations;
    Failure failure; // recoverable: the step is retried smaller; fatal: the run is over
} Attempt;

// `system` and `options` must outlive the stepper; `initial` is copied.
PetscErrorCode stepper_create(const System *system, const TimeSpec *options, Vec initial,
                              Stepper **stepper);
PetscErrorCode stepper_destroy(Stepper **stepper);

// Lets it see what the data do at a breakpoint; otherwise it takes them to jump at each. `forcing`
// must outlive the stepper.
void stepper_watch(Stepper *stepper, const Forcing *forcing);
// Has the run aim at an accuracy as a whole. It must watch a forcing; `goal` must outlive it.
PetscErrorCode stepper_aim(Stepper *stepper, const Goal *goal);
// Makes the initial state consistent and finds its pressure: see onset.h.
PetscErrorCode stepper_settle(Stepper *stepper, double *change);

bool stepper_finished(const Stepper *stepper);
// The time at which it is finished. A periodic run brings that forward once it has settled.
double stepper_end(const Stepper *stepper);
PetscErrorCode stepper_attempt(Stepper *stepper, Attempt *attempt);

// The last accepted step: its number (0 at the start), time, state, and the dU/dt that its
// equations used. The vectors are borrowed until the next attempt.
int stepper_step(const Stepper *stepper);
double stepper_time(const Stepper *stepper);
Vec stepper_state(const Stepper *stepper);
PetscErrorCode stepper_rate(Stepper *stepper, Vec *rate);
// The solution at a time within the last accepted step, to the order of that step.
PetscErrorCode stepper_interpolate(const Stepper *stepper, double t, Vec state);

// NULL unless the run has a goal.
Audit *stepper_audit(const Stepper *stepper);
// The best guess at the true solution and its rate, just after a step that the audit accepted.
// They are `known` unless the error is too large to be carried.
PetscErrorCode stepper_truth(const Stepper *stepper, Vec state, Vec rate, bool *known);

// For what goes on between steps, which shares the factors and may move the states.
Newton *stepper_newton(Stepper *stepper);
History *stepper_history(Stepper *stepper);
// Takes a state that does not change as its one step, to the end.
PetscErrorCode stepper_arrive(Stepper *stepper, Vec state, Attempt *attempt);
// From now on the audit's errors and sizes are those of the steps to come.
PetscErrorCode stepper_reopen_audit(Stepper *stepper);

NewtonWork stepper_work(const Stepper *stepper);
// All that the next attempt depends on; valid between any two attempts. It may be loaded into a
// stepper whose options have a later end.
PetscErrorCode stepper_archive(Stepper *stepper, const Archive *archive);
// Its items have the same names, so it needs an archive of its own.
PetscErrorCode stepper_archive_audit(Stepper *stepper, const Archive *archive);
