// From what one cycle did to a state, how much further all the cycles to come would take it.
#pragma once

#include "solver/stepper/arnoldi.h"
#include "solver/stepper/history.h"

enum { LEAP_TERMS = 3 };

typedef struct {
    Arnoldi arnoldi; // its tangent is at the cycle's mean
    double period;
    // In its basis: the leap, and its derivatives backwards in time, which is counted in periods.
    double terms[LEAP_TERMS][ARNOLDI_ROWS];
} Leap; // starts with only the tangent and the period set

// `drift` is the state at the cycle's end less that at its start. The leap is found to within
// `tolerance` of the tangent's sizes.
PetscErrorCode leap_find(Leap *leap, Vec drift, double tolerance, Failure *failure);
// The leap as it would have been `age` periods earlier.
PetscErrorCode leap_at(const Leap *leap, double age, Vec move);
// Moves all of a history, so that steps go on from it as if nothing had happened.
PetscErrorCode leap_apply(const Leap *leap, History *history, Vec work);
// A linear leap leaves a nonlinear solid out of balance, and it would ring. This moves the history
// to where it is in balance. It overwrites the base of the leap's tangent.
PetscErrorCode leap_balance(const Leap *leap, History *history, Vec work);
