// PETSc's flexible GMRES on an operator and a preconditioner that are functions. Every call is
// collective.
#pragma once

#include <petscksp.h>
#include <stdbool.h>

typedef PetscErrorCode LinearMap(void *context, Vec in, Vec out);

typedef struct {
    void *context;
    LinearMap *multiply, *precondition;
    KSP ksp;
    double first_norm; // of the residual, in the solve under way
} Krylov;              // starts with only the first three set, and must not move

// Every vector is then laid out as `layout`. This also takes the operator's options for PETSc.
PetscErrorCode krylov_prepare(Krylov *krylov, Vec layout);
PetscErrorCode krylov_release(Krylov *krylov);

// Cuts the residual by a set factor, from a solution of zero.
PetscErrorCode krylov_solve(Krylov *krylov, Vec right_side, Vec solution, int *iterations,
                            bool *converged);
