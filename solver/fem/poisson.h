// What a rigid fluid's inertia alone makes of B M⁻¹ Bᵀ: the Laplacian of the pressure, which is
// held weakly on open boundaries. It never changes. Every call that returns a PetscErrorCode is
// collective.
#pragma once

#include "solver/fem/divergence.h"
#include "solver/linear/inverse.h"

typedef struct {
    const Divergence *divergence;
    int (*ends)[2]; // per velocity: the pressures whose mean is the one at its node
    // The walls slow a smooth flow at this rate, as a shift does. Without it, long steps would make
    // a vessel seem to have no resistance.
    double drag_rate;
    Pattern pattern; // of this rank's part
    Mat matrix;
    LuPlan *plan;
    Inverse *inverse; // applies to the owned pressures
} Poisson;

PetscErrorCode poisson_create(const Divergence *divergence, Poisson *poisson);
PetscErrorCode poisson_destroy(Poisson *poisson);

// One of this rank's cells, as if it were straight.
typedef struct {
    double volume;
    Vector gradients[MAX_CELL_VERTICES]; // of the pressure's basis
} LinearCell;
LinearCell poisson_cell(const Space *space, const Basis *centroid, int c);

// In place and to round-off, where `inverse` may be rough.
PetscErrorCode poisson_solve_exactly(const Poisson *poisson, double *values);
