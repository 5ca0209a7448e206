// A differential-algebraic system R(t, U, dU/dt) = 0: all that Newton and the stepper know of the
// problem. Every operation is collective.
#pragma once

#include <petscvec.h>

#include "proto/base/field.h"
#include "solver/algebra/failure.h"

// One implicit equation R(t, U, shift U + history) = 0.
typedef struct {
    double t, shift;
    Vec history;
    double next_shift; // of the many stages that will follow, if that is known; or 0
} Stage;

typedef struct {
    void *context;
    Vec layout; // every vector is a duplicate of this one
    int field_count;
    bool undamped; // has modes that only an A-stable formula keeps bounded

    // Gives a guess its prescribed values. Those unknowns have no equation in R, and the results
    // of `precondition` leave them satisfied. May be NULL.
    PetscErrorCode (*constrain)(void *context, const Stage *stage, Vec state, Failure *failure);
    // R(state), plus J(state) direction unless that is NULL; J is the exact Jacobian.
    PetscErrorCode (*residual)(void *context, const Stage *stage, Vec state, Vec direction,
                               Vec result, Failure *failure);
    // Factors J(state), or something close to it, into *factors, which starts as NULL.
    PetscErrorCode (*factor)(void *context, const Stage *stage, Vec state, void **factors,
                             Failure *failure);
    // Applies the inverse, making up as well as it can for a change of shift since `factor`.
    // It follows `residual` at the same stage, and may overwrite that result.
    PetscErrorCode (*precondition)(void *context, void *factors, const Stage *stage, Vec residual,
                                   Vec result);
    // J direction, at the stage and the state of the latest residual. NULL unless `precondition` is
    // so rough that it needs a Krylov method.
    PetscErrorCode (*change)(void *context, Vec direction, Vec result);
    PetscErrorCode (*release)(void *context, void *factors);

    // A state holds the pressure less a known background, such as the atmosphere's and the
    // hydrostatic one, which would swamp its digits. This adds `factor` times the background: 1
    // gives the state that users see, and -1 undoes that. NULL if there is none.
    PetscErrorCode (*add_background)(void *context, double t, double factor, Vec state);

    // The largest |u| and the largest |(u·∇)u| in the fluid. May be NULL.
    PetscErrorCode (*convection)(void *context, Vec state, double *speed, double *acceleration);

    // The size of each field.
    PetscErrorCode (*norms)(void *context, Vec vector, double norms[FIELD_COUNT]);
    // The cheap stand-in for `norms` that iterations use: field f is the local entries from
    // field_start[f] up to field_start[f + 1], and its square is about the sum of (weight entry)².
    Vec weights;
    PetscInt field_start[FIELD_COUNT + 1];
} System;
