// How small disturbances of a state evolve: one Euler step of the equations, linearised there.
// A mode that goes as exp(λt) is multiplied by 1 / (1 − λ dt), so the slow ones stand out.
#pragma once

#include "solver/algebra/newton.h"

typedef struct {
    const System *system;
    Newton *newton;
    Vec base;
    double t, dt;              // of the data; of the step
    double sizes[FIELD_COUNT]; // of a disturbance of size 1; none may be zero
    double accuracy;           // of a step, as a share of those

    Vec metric; // the weights of the inner product
    Vec history, drift;
    int shortenings;
    bool knows_drift; // where the step takes the base itself
} Tangent;            // starts with the first group set

PetscErrorCode tangent_open(Tangent *tangent);
PetscErrorCode tangent_close(Tangent *tangent);
// After a step has failed, as a long one can with the iterative solver. False if it is no use.
bool tangent_shorten(Tangent *tangent);
// `from` should be of about size 1.
PetscErrorCode tangent_step(Tangent *tangent, Vec from, Vec to, Failure *failure);
