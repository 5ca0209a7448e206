// An approximate inverse of the Jacobian, from factors that may be many steps old.
//
// With a solid it is block triangular: first the flow, with the solid's displacement eliminated
// node by node and the mesh held still; then the mesh, whose matrix never changes.
#pragma once

#include "solver/fem/assembly.h"
#include "solver/fem/block.h"

typedef struct {
    Assembly *assembly;
    Block flow, mesh;
    Inverse *mesh_factors;
    bool fell_back; // some factors were MUMPS's
} Preconditioner;

typedef struct {
    Inverse *inverse;
    double shift;
} FlowFactors;

PetscErrorCode preconditioner_create(Assembly *assembly, Preconditioner *preconditioner);
PetscErrorCode preconditioner_destroy(Preconditioner *preconditioner);

PetscErrorCode preconditioner_factor(Preconditioner *preconditioner, const Stage *stage, Vec state,
                                     FlowFactors *factors, Failure *failure);
// Overwrites `residual`.
PetscErrorCode preconditioner_apply(const Preconditioner *preconditioner,
                                    const FlowFactors *factors, double shift, Vec residual,
                                    Vec result);

// The two stages of that, on arrays of owned entries. The first works in the velocity's frames, and
// overwrites `residual`. The second goes on from there to all fields; `mesh_rows` may be NULL for
// zero.
PetscErrorCode preconditioner_solve_flow(const Space *space, const FlowFactors *factors,
                                         double shift, double *residual, double *result);
PetscErrorCode preconditioner_complete(const Preconditioner *preconditioner, double shift,
                                       const double *mesh_rows, double *values);

// Solves the mesh's equation in place, in an array of owned entries whose solid displacement is
// kept and whose other displacement rows are the right side.
PetscErrorCode preconditioner_move_mesh(const Preconditioner *preconditioner, double *values);
