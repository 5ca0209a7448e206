// The matrix of the flow's unknowns, or of the mesh's, on this rank's cells.
// Unknowns that have no equation get a row of the identity.
#pragma once

#include "solver/fem/constraints.h"
#include "solver/linear/inverse.h"

typedef enum {
    BLOCK_FLOW,
    BLOCK_THIN_FLOW, // without the coupling between the components of the fluid's velocity
    BLOCK_MESH,
} BlockKind;

typedef struct {
    const Constraints *constraints;
    const Role *roles;                              // per local entry
    int owned_start, owned_size, ghost_start, size; // where its entries lie in a local array
    signed char *components; // of a thin block, per local entry: the one it is kept to, or -1
    Mat matrix, local;
    LuPlan *plan;
} Block;

PetscErrorCode block_create(const Constraints *constraints, const Role *roles, BlockKind kind,
                            Block *block);
PetscErrorCode block_destroy(Block *block);

// Empties the matrix. It must be filled at the same places every time.
PetscErrorCode block_begin(Block *block, MatrixSink *sink);
// Ends the filling. Creates *inverse if it is NULL: factors, unless the block is thin.
PetscErrorCode block_invert(Block *block, Inverse **inverse, bool *singular);
