// This rank's part of the walls, with nodes numbered by themselves.
#pragma once

#include <petscsf.h>

#include "solver/element/side.h"
#include "solver/fem/space.h"

typedef struct {
    Facet facet;
    int wall;                  // in the domain's `walls`
    int nodes[MAX_SIDE_NODES]; // of the wall mesh
} WallSide;

typedef struct {
    const Space *space;
    bool present;    // on any rank
    WallSide *sides; // of this rank's cells
    int side_count;
    int *nodes, node_count; // the nodes of this rank's cells that lie on a wall
    int *of_node;           // per node of the mesh: its place among those, or -1
    PetscSF shared;         // NULL on a single rank
    Vector *totals;         // its roots
    PetscInt total_count;
    MPI_Datatype vector_type;
} WallMesh;

// These are collective.
PetscErrorCode wall_mesh_create(const Space *space, WallMesh *walls);
PetscErrorCode wall_mesh_destroy(WallMesh *walls);
// Replaces this rank's shares, one per node, with their sums over the ranks.
PetscErrorCode wall_mesh_sum(const WallMesh *walls, Vector *shares);
