// How the solver reads a mesh, whatever its dimension.
#pragma once

#include "proto/mesh/mesh.h"
#include "proto/mesh/simplex.h"

static inline const Simplex *mesh_simplex(const Mesh *mesh) {
    (void)mesh;
    return simplex_of(2);
}

// As many coordinates as the mesh has dimensions.
static inline const double *mesh_node(const Mesh *mesh, int node) {
    return mesh->nodes[node];
}

// Its nodes, in the order of the simplex. The cells lie one after another.
static inline const int *mesh_cell(const Mesh *mesh, int cell) {
    return mesh->cells[cell];
}

static inline int mesh_facet_count(const Mesh *mesh) {
    return mesh->edge_count;
}

// The facet that is this side of the cell.
static inline int mesh_side_facet(const Mesh *mesh, int cell, int side) {
    return mesh->cells[cell][3 + side] - mesh->vertex_count;
}

// The cell across a side, or -1.
static inline int mesh_neighbour(const Mesh *mesh, int cell, int side) {
    const int *cells = mesh->edges[mesh_side_facet(mesh, cell, side)].cells;
    return cells[0] == cell ? cells[1] : cells[0];
}
