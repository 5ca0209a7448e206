// The geometry that the search for contacts needs: all that depends on cells being triangles.
#pragma once

#include "proto/mesh/box_tree.h"
#include "proto/mesh/mesh.h"

// A convex shape around a cell, curved or not: a box, cut by a slab along each side.
typedef struct {
    MeshBox box;
    struct {
        double normal[2], low, high; // measured from the box's low corner
    } slabs[3];
} Hull;

Hull hull_of_cell(const Mesh *mesh, int cell);
bool hull_may_meet(const Hull *hull, const Box *box);

// The least height of the triangle of a cell's vertices.
double cell_thickness(const Mesh *mesh, int cell);
// How far an edge's middle lies from that of its chord.
double edge_bulge(const Mesh *mesh, int edge);
// Infinite for a node that is plainly far from the cell.
double node_distance_to_cell(const Mesh *mesh, int node, int cell);
// Whether the middle of the outer edge `edge` is within `reach` of the outer edge `other`, with
// their cells on opposite sides.
bool edge_faces(const Mesh *mesh, int edge, int other, double reach);
