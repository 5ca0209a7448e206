// A mesh of quadratic triangles or tetrahedra.
//
// Nodes 0 .. vertex_count - 1 are the vertices, and node vertex_count + e is the middle of edge e,
// which lies off the chord where the edge is curved. Every node is used. A cell lists its nodes as
// its simplex does, and is positively oriented. Cells meet at facets, which in a plane are the
// edges. The same file always gives the same numbering, on which checkpoints rely.
#pragma once

#include <stdbool.h>
#include <stddef.h>

#include "proto/mesh/simplex.h"

enum { MESH_CELL_LIMIT = 2000000, MESH_FILE_LIMIT = 512 << 20 };

// Edges are sorted by their vertices. A straight edge's middle is exactly (a + b) / 2.
typedef struct {
    int vertices[2]; // the lower first
} MeshEdge;

// Facets are sorted by their vertices too.
typedef struct {
    int vertices[MAX_SIDE_VERTICES]; // rising; as many as the mesh has dimensions, then 0
    int cells[2];                    // cells[1] is -1 on the outer boundary
} MeshFacet;

// A facet seen from one of its cells; the normal points out of that cell.
typedef struct {
    int cell, side;
} Facet;

typedef enum { GROUP_BOUNDARY = 1, GROUP_REGION } GroupKind;

// A physical group. A facet or a cell may be in several.
typedef struct {
    GroupKind kind; // its members are facets or cells
    int tag;
    char *name;   // the tag in decimal if the file gives no name
    int *members; // rising
    int member_count;
} MeshGroup;

typedef struct {
    int dimension; // 2 or 3
    int vertex_count, edge_count, node_count, facet_count, cell_count, group_count;
    double *coordinates;
    int *cell_nodes, *cell_facets;
    MeshEdge *edges;
    MeshFacet *facets;
    MeshGroup *groups;
} Mesh;

void mesh_free(Mesh *mesh);

typedef struct {
    double low[3], high[3]; // in a plane, the third is 0
} MeshBox;

MeshBox mesh_box(const Mesh *mesh);
// The length of the longest side.
double box_extent(MeshBox box);

static inline const Simplex *mesh_simplex(const Mesh *mesh) {
    return simplex_of(mesh->dimension);
}

// As many coordinates as the mesh has dimensions.
static inline double *mesh_node(const Mesh *mesh, int node) {
    return mesh->coordinates + (size_t)node * mesh->dimension;
}

// Its nodes, in the order of the simplex. The cells lie one after another.
static inline int *mesh_cell(const Mesh *mesh, int cell) {
    return mesh->cell_nodes + (size_t)cell * ((mesh->dimension + 1) * (mesh->dimension + 2) / 2);
}

static inline int mesh_facet_count(const Mesh *mesh) {
    return mesh->facet_count;
}

// The facet that is this side of the cell.
static inline int mesh_side_facet(const Mesh *mesh, int cell, int side) {
    return mesh->cell_facets[(size_t)cell * (mesh->dimension + 1) + side];
}

// Node k of a side, in the order of the side's own simplex.
static inline int mesh_side_node(const Mesh *mesh, Facet facet, int k) {
    return mesh_cell(mesh, facet.cell)[mesh_simplex(mesh)->sides[facet.side][k]];
}

// The cell across a side, or -1.
static inline int mesh_neighbour(const Mesh *mesh, int cell, int side) {
    const int *cells = mesh->facets[mesh_side_facet(mesh, cell, side)].cells;
    return cells[0] == cell ? cells[1] : cells[0];
}

static inline bool mesh_is_outer(const Mesh *mesh, int facet) {
    return mesh->facets[facet].cells[1] < 0;
}

// The facet seen from its first cell (bank 0) or its second (bank 1).
static inline Facet mesh_facet_from(const Mesh *mesh, int facet, int bank) {
    Facet seen = {mesh->facets[facet].cells[bank], 0};
    while (mesh_side_facet(mesh, seen.cell, seen.side) != facet)
        seen.side++;
    return seen;
}
