// Improves on a System's rough `precondition` by PETSc's GMRES. Every call is collective.
//
// The preconditioner stands on the left, so that what is minimised is an estimate of each field's
// error. On short steps a small residual would hide a large error of the pressure.
#pragma once

#include "solver/algebra/archive.h"
#include "solver/algebra/system.h"

typedef struct Krylov Krylov;

// A solve with the Jacobian of the latest residual.
typedef struct {
    const Stage *stage;
    void *factors;
    Vec rough;           // what the factors make of that residual
    const double *sizes; // of its fields
    double reduction;    // the share of it that may still be wrong afterwards
} KrylovTask;

PetscErrorCode krylov_create(const System *system, Krylov **krylov);
PetscErrorCode krylov_destroy(Krylov **krylov);
PetscErrorCode krylov_archive(Krylov *krylov, const Archive *archive);

// How many times a rough solution may understate the true one, by the latest solves.
double krylov_magnification(const Krylov *krylov);
// Fails unless it converges.
PetscErrorCode krylov_solve(Krylov *krylov, const KrylovTask *task, Vec solution, int *iterations,
                            Failure *failure);
bool krylov_stalled(const Failure *failure);
