// The reference segment, triangle and tetrahedron with quadratic nodes, as tables.
//
// Vertex 0 is the origin and vertex k the end of axis k - 1. The middle of edge e is node
// vertex_count + e. This is the order of VTK and XDMF.
#pragma once

enum {
    MAX_DIMENSION = 3,
    MAX_CELL_VERTICES = 4,
    MAX_CELL_NODES = 10,
    MAX_SIDE_VERTICES = 3,
    MAX_SIDE_NODES = 6,
};

typedef struct Simplex {
    int dimension, vertex_count, edge_count, node_count;
    int edges[MAX_CELL_NODES - MAX_CELL_VERTICES][2]; // their vertices
    // There are as many sides as vertices. Each lists its nodes as a `side` does, turning
    // anticlockwise about the cell in the plane, and as seen from outside in space.
    const struct Simplex *side;
    int sides[MAX_CELL_VERTICES][MAX_SIDE_NODES];
} Simplex;

// Of dimension 1, 2 or 3.
const Simplex *simplex_of(int dimension);
// The node halfway between two different vertices.
int simplex_middle(const Simplex *simplex, int a, int b);
