// The state just after a start, or after a jump in a boundary's velocity.
//
// An incompressible fluid takes up a velocity that has divergence, or disagrees with a boundary, in
// no time, by an impulse of pressure. Steps from such a state would show that as a spike.
#pragma once

#include "solver/stepper/trial.h"

// Gives the history's newest state the velocity after the impulse, and the pressure that then
// follows. `change` is the share of the velocity that had to go. The state stays as it is if it is
// at rest, or if the equations cannot be solved; after an impulse, `change` is then NaN.
PetscErrorCode onset_settle(Trial *trial, double *change);
