// Plane geometry of the polygons and circles of a spec.
#pragma once

#include "proto/mesh/mesh.h"
#include "proto/spec/spec.h"

double shape_area(const Shape *shape);
// The length of a polygon's side, or of a circle's only one.
double shape_side_length(const Shape *shape, size_t side);
// The distance to the outline, with the nearest side.
double shape_distance(const Shape *shape, const double point[2], size_t *side);
// Either answer may come for a point on the outline.
bool shape_contains(const Shape *shape, const double point[2]);
MeshBox shape_box(const Shape *shape);

// The box around all that is not a hole, and its longer side.
MeshBox shapes_box(const MeshSpec *spec);
double shapes_extent(const MeshSpec *spec);
// Points closer than this are the same point.
double shapes_tolerance(const MeshSpec *spec);
// Refuses what Gmsh could not mesh.
bool shapes_check(const MeshSpec *spec, Diagnostics *faults);

static inline size_t shape_side_count(const Shape *shape) {
    return shape->corner_count ? shape->corner_count : 1;
}
