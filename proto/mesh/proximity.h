// The geometry that the search for contacts needs.
#pragma once

#include "proto/mesh/box_tree.h"
#include "proto/mesh/point.h"

// A convex shape around a cell, curved or not: a box, cut by a slab along each side.
typedef struct {
    MeshBox box;
    struct {
        Point normal;
        double low, high; // measured from the box's low corner
    } slabs[MAX_CELL_VERTICES];
    int slab_count;
} Hull;

Hull hull_of_cell(const Mesh *mesh, int cell);
bool hull_may_meet(const Hull *hull, const MeshBox *box);

// The least height of the simplex of a cell's vertices.
double cell_thickness(const Mesh *mesh, int cell);
// How far the middles of a side's edges lie from those of their chords, at most.
double side_bulge(const Mesh *mesh, Facet facet);
// Whether the center of the outer facet `near` is within `reach` of the outer facet `far`, with
// their cells on opposite sides.
bool side_faces(const Mesh *mesh, Facet near, Facet far, double reach);
