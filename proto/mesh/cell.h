// The quadratic map from the reference simplex onto a cell.
#pragma once

#include <stdbool.h>

#include "proto/mesh/point.h"

// Where a node of the simplex lies in it.
Point reference_node(const Simplex *simplex, int node);
Point reference_center(const Simplex *simplex);

Point cell_point(const Mesh *mesh, int cell, Point reference);
Point cell_center(const Mesh *mesh, int cell);
// True if the Jacobian's determinant is positive all over the cell.
bool cell_is_valid(const Mesh *mesh, int cell);
// The least determinant at a vertex over the greatest; 1 for a straight cell.
double cell_evenness(const Mesh *mesh, int cell);
// The distance from `point` to the cell, 0 inside, with the nearest place in `reference`.
// Infinite for a point that is plainly far from it.
double cell_locate(const Mesh *mesh, int cell, Point point, Point *reference);

Point side_center(const Mesh *mesh, Facet facet);
double side_distance(const Mesh *mesh, Facet facet, Point point);
// The outward normal of the flat side through its vertices, as long as that is large.
Point side_normal(const Mesh *mesh, Facet facet);
