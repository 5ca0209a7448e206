// walls.h5: which sides of the mesh belong to which wall.
#pragma once

#include <stdint.h>

#include "solver/fem/wall_mesh.h"
#include "solver/output/folder.h"

// Known to rank 0 alone.
typedef struct {
    char *names; // as a JSON array; NULL if there are no walls. Release with free().
    int side_count;
    int64_t sides, boundary; // where the arrays lie in the file
} WallListing;

// Collective.
PetscErrorCode wall_sides_write(const WallMesh *walls, Folder *folder, WallListing *listing);
