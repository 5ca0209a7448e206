// One scalar matrix that stands for the momentum of every component of a rigid fluid's velocity:
// inertia, convection by the present flow, viscosity, and the boundaries' drag. It only
// preconditions, so a cell counts as straight. Every call that returns a PetscErrorCode is
// collective.
#pragma once

#include "solver/fem/divergence.h"

typedef struct {
    const Divergence *divergence;
    Pattern pattern;
    float *values;       // while it is being filled
    Incomplete *factors; // of the rows divided by their diagonals
    double *inverse_diagonals;
} Momentum;

// `momentum` must not move afterwards.
void momentum_create(const Divergence *divergence, Momentum *momentum);
void momentum_destroy(Momentum *momentum);

// Fills the matrix with the cells' terms. Then come any others, as a MatrixSink receives them.
// `upwinding`, from 0 to 1, makes the factors less exact and more stable.
void momentum_begin(Momentum *momentum, const Fields *fields, double upwinding);
void momentum_add(Momentum *momentum, int size, const int *entries, const double *values);
PetscErrorCode momentum_factor(Momentum *momentum, bool *stable);

// In place, from the owned rows, each divided by its diagonal, to the velocity at every member.
PetscErrorCode momentum_solve(const Momentum *momentum, Quad *vector);
