// Plane geometry of a shape's corners: a polygon, or the (x, r) section of a body of revolution.
// Side i runs from corner i to the next.
#pragma once

#include "proto/spec/spec.h"

const double *outline_corner(const Shape *shape, size_t i);
double outline_area(const Shape *shape);
double outline_side_length(const Shape *shape, size_t side);
// Such a side of a body of revolution makes no surface.
bool outline_side_is_axis(const Shape *shape, size_t side);
// Whether a spline runs through the corner.
bool outline_is_rounded(const Shape *shape, size_t corner);
// That of a side which is part of a spline, and otherwise NaN.
double outline_curvature(const Shape *shape, size_t side);
// The distance to the nearest side, less what a spline may stray from it.
double outline_distance(const Shape *shape, const double point[2], size_t *side);
// Either answer may come for a point on the outline.
bool outline_contains(const Shape *shape, const double point[2]);
// Why Gmsh could not mesh it, or NULL. Release with free().
char *outline_fault(const Shape *shape, double tolerance);
