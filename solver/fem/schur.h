// What convection and viscosity add to the inverse of the pressure's Schur complement B F⁻¹ Bᵀ, for
// a rigid fluid. Inertia's part is the Poisson's. Every call that returns a PetscErrorCode is
// collective.
#pragma once

#include "solver/fem/poisson.h"

typedef struct {
    const Poisson *poisson;
    float *convection;   // of the pressure's basis over this rank's cells, in the Poisson's pattern
    double *volumes;     // per pressure
    double *compliances; // per pressure: the diagonal of B diag(F)⁻¹ Bᵀ
    double *convected;   // work space
} Schur;

void schur_create(const Poisson *poisson, Schur *schur);
void schur_destroy(Schur *schur);

// For a local array of the state, and the inverse of F's diagonal.
PetscErrorCode schur_set(Schur *schur, const double *state, double shift,
                         const double *inverse_diagonals, bool *singular);
// Sets the owned pressures in a local array, from the defects of continuity and, at every member,
// the Poisson's inverse of those.
PetscErrorCode schur_find_pressure(const Schur *schur, double shift, const double *defects,
                                   const double *potentials, double *result);
