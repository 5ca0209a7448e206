// The quadratic map from the triangle (0,0), (1,0), (0,1) onto a cell.
#pragma once

#include <stdbool.h>

#include "proto/mesh/mesh.h"

void cell_point(const Mesh *mesh, int cell, const double reference[2], double point[2]);
void cell_center(const Mesh *mesh, int cell, double point[2]);
// True if the Jacobian's determinant is positive all over the cell.
bool cell_is_valid(const Mesh *mesh, int cell);
// The distance from `point` to the cell, 0 inside, with the nearest place in `reference`.
// Infinite for a point that is plainly far from it.
double cell_locate(const Mesh *mesh, int cell, const double point[2], double reference[2]);
double cell_side_distance(const Mesh *mesh, int cell, int side, const double point[2]);
