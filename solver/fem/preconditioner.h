// An approximate inverse of the Jacobian, from factors that may be many steps old.
//
// With a solid it is block triangular: first the flow, with the solid's displacement eliminated
// node by node and the mesh held still; then the mesh, whose matrix never changes.
#pragma once

#include "solver/fem/assembly.h"
#include "solver/fem/block.h"
#include "solver/fem/projection.h"

typedef struct {
    Assembly *assembly;
    bool rough;             // it only preconditions a Krylov method
    Projection *projection; // stands in for `flow` if it is rough and there is no solid
    Block flow, mesh;
    Inverse *mesh_factors;
    bool fell_back; // some factors were MUMPS's
} Preconditioner;

typedef struct {
    Inverse *inverse;
    ProjectionFactors *projection;
    double shift;
} FlowFactors;

PetscErrorCode preconditioner_create(Assembly *assembly, Preconditioner *preconditioner);
PetscErrorCode preconditioner_destroy(Preconditioner *preconditioner);

PetscErrorCode preconditioner_factor(Preconditioner *preconditioner, const Stage *stage, Vec state,
                                     FlowFactors *factors, Failure *failure);
PetscErrorCode preconditioner_release(FlowFactors *factors);
// Overwrites `residual`.
PetscErrorCode preconditioner_apply(const Preconditioner *preconditioner,
                                    const FlowFactors *factors, double shift, Vec residual,
                                    Vec result);

// Solves the mesh's equation in place, in an array of owned entries whose solid displacement is
// kept and whose other displacement rows are the right side.
PetscErrorCode preconditioner_move_mesh(const Preconditioner *preconditioner, double *values);
