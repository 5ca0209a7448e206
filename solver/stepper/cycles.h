// Compares each cycle of a run with the one before, and between them leaps towards the state in
// which the run would settle. Every call is collective.
#pragma once

#include "solver/stepper/stepper.h"
#include "solver/stepper/yardstick.h"

enum { CYCLE_PHASES = 12 }; // at which cycles are compared

// What is known of a cycle at its end. The numbers are shares of each field's size in the cycle.
typedef struct {
    int number;                      // from 1
    double differences[FIELD_COUNT]; // from the cycle before; infinite for the first
    double remaining;                // how far the slow modes have yet to go
    int data_repeat, leapt;
} Cycle;

typedef struct {
    const TimeSpec *options;
    const Forcing *forcing;
    Stepper *stepper;
    Cycle last;
    int between;  // no step has been tried since it ended
    int setbacks; // leaps that brought the run no nearer

    // Of the cycle under way.
    Yardstick sizes;
    double differences[FIELD_COUNT];
    int phase;                // how many it has passed
    Vec phases[CYCLE_PHASES]; // the rest are still of the cycle before
    Vec start, start_error, mean, work;
} Cycles; // starts as {0}

// All must outlive it.
PetscErrorCode cycles_create(const TimeSpec *options, const Forcing *forcing, Units units,
                             Stepper *stepper, Cycles *cycles);
PetscErrorCode cycles_release(Cycles *cycles);
PetscErrorCode cycles_archive(Cycles *cycles, const Archive *archive);

// Before each attempt. An accuracy is that of the latest cycle alone.
PetscErrorCode cycles_prepare_step(Cycles *cycles);
// Takes in the step just accepted, once nothing more is to be read of it. If that has `ended` a
// cycle, `last` is about that one.
PetscErrorCode cycles_follow(Cycles *cycles, const Attempt *step, bool *ended);
// The largest of the last cycle's differences.
double cycles_difference(const Cycles *cycles);
bool cycles_have_settled(const Cycles *cycles);
