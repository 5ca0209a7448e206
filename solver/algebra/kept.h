// A System's factors, kept across iterations, formulas and steps.
//
// Factoring costs as much as dozens of iterations, so they are kept until solves cost more than the
// average since they were made, their own price included: that minimises the average. Work is
// counted and never timed, which makes a run repeatable.
#pragma once

#include "solver/algebra/archive.h"
#include "solver/algebra/system.h"

enum { FACTOR_COST = 40 }; // in iterations

typedef struct {
    const System *system;
    void *factors;
    Stage stage; // a shift of 0 means that there are no usable factors
    Vec state;
    int solves, iterations;   // that they have been used for
    double recent_iterations; // per solve
} Kept;

PetscErrorCode kept_create(const System *system, Kept *kept);
PetscErrorCode kept_release(Kept *kept);
// Includes where they were made, so that a resumed run repeats the same arithmetic.
PetscErrorCode kept_archive(Kept *kept, const Archive *archive);

// `audited` is as in an Accuracy.
bool kept_serve(const Kept *kept, const Stage *stage, bool audited);
// At the stage's state and rate, for a shift that need not be the stage's.
PetscErrorCode kept_renew(Kept *kept, const Stage *stage, Vec state, double shift,
                          Failure *failure);
void kept_count_solve(Kept *kept, int iterations);
