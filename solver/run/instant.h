// The solution as users see it, at a time within the last accepted step. Every call is collective.
#pragma once

#include "solver/fem/wall_shear.h"
#include "solver/stepper/stepper.h"

typedef struct {
    const System *system;
    const WallShear *gauge;
    Vec state;     // with its background
    Vector *shear; // per node of the walls
    Vec rate;      // for work
} Instant;

// A step of length `dt`, whose data were of `data_t`, has just been accepted. Before the first
// step, and after a checkpoint, `dt` is 0.
typedef struct {
    Stepper *stepper;
    double dt, data_t;
} LastStep;

PetscErrorCode instant_create(Model *model, Instant *instant);
PetscErrorCode instant_release(Instant *instant);

// Sets the state alone.
PetscErrorCode instant_find_state(Instant *instant, LastStep step, double t);
// Sets the state and the shear.
PetscErrorCode instant_find(Instant *instant, LastStep step, double t);
