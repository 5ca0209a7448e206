// Solves with the exact Jacobian by a Krylov method, where the flow's matrix has no factors.
//
// The unknowns are the flow's, in the velocity's frames; the solid and the mesh follow from them as
// in the Preconditioner. The Jacobian is applied cell by cell. Every call is collective.
#pragma once

#include "solver/fem/preconditioner.h"
#include "solver/linear/krylov.h"

typedef struct {
    const Preconditioner *preconditioner;
    const FlowFactors *factors; // during a solve
    Krylov krylov;
    Vec direction, change;    // of all fields
    Vec right_side, solution; // of the flow
    int count;                // of the latest solve's iterations
    bool converged;
} Iteration;

// `iteration` must not move afterwards.
PetscErrorCode iteration_create(const Preconditioner *preconditioner, Iteration *iteration);
PetscErrorCode iteration_destroy(Iteration *iteration);

// With the Jacobian of the latest residual, whose state may be `result`.
PetscErrorCode iteration_solve(Iteration *iteration, const FlowFactors *factors, Vec residual,
                               Vec result);
