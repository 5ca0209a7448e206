// The tangential traction of the fluid on its walls, as a field.
//
// It is that of the velocity's gradient, corrected by the momentum residual at the walls' nodes:
// as with a force, that gives the traction which holds the discrete solution in balance, and so
// stays accurate in boundary layers that are too thin for the gradient. The field is linear on each
// side, since a quadratic one is noisy on tetrahedra.
#pragma once

#include "solver/fem/side_tractions.h"
#include "solver/fem/wall_mesh.h"

typedef struct Assembly Assembly;

typedef struct WallShear {
    Assembly *assembly;
    WallMesh walls;
    // This rank's sides of the walls, in their order, and then the others that end on them.
    TractionSides sides;
} WallShear;

// All are collective.
PetscErrorCode wall_shear_create(Assembly *assembly, WallShear *shear);
PetscErrorCode wall_shear_destroy(WallShear *shear);
// Sets a vector for each node of the walls. The state lacks its background. With no `rate`, as at
// t = 0, there is no balance to go by, and the gradient stands alone.
PetscErrorCode wall_shear_read(const WallShear *shear, double t, Vec state, Vec rate,
                               Vector *values);
