// Solves a System's stages with factors that are kept across iterations, formulas and steps.
#pragma once

#include "solver/algebra/archive.h"
#include "solver/algebra/system.h"

typedef struct Newton Newton;

// Field f is good enough once its error is below absolute[f] + relative × its size, or is all
// round-off.
typedef struct {
    double absolute[FIELD_COUNT], relative;
    // The caller measures what is left, so the iteration needs no margin of safety, and may try
    // factors that were made for much shorter steps.
    bool audited;
} Accuracy;

typedef struct {
    int factorizations, solves;
    double linear_iterations; // of the Krylov method, if there is one
} NewtonWork;

PetscErrorCode newton_create(const System *system, Newton **newton);
PetscErrorCode newton_destroy(Newton **newton);

// Turns the guess in `state` into the solution of the stage.
PetscErrorCode newton_solve(Newton *newton, const Stage *stage, const Accuracy *accuracy, Vec state,
                            Failure *failure);
// Turns the guess in `correction` into one exact Newton step from `state`: J correction = -R.
// `accuracy` is relative to the correction.
PetscErrorCode newton_correct(Newton *newton, const Stage *stage, const Accuracy *accuracy,
                              Vec state, Vec correction, Failure *failure);

// Totals so far. Every iteration is one solve.
NewtonWork newton_work(const Newton *newton);
PetscErrorCode newton_archive(Newton *newton, const Archive *archive);
