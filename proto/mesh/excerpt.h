// Some cells of a mesh, as a mesh of their own. All keeps its order, and the groups are left
// behind.
#pragma once

#include "proto/mesh/mesh.h"

typedef struct {
    Mesh *mesh;
    int *cells, *nodes; // per cell and node of the source: its number here, or -1
} Excerpt;

// `kept` is per cell. Release the mesh with mesh_free(), and the rest with free().
Excerpt mesh_excerpt(const Mesh *source, const bool *kept);
