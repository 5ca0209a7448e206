// The geometry of a spec's shapes. A point has as many coordinates as its shape has dimensions.
#pragma once

#include "proto/mesh/point.h"
#include "proto/spec/spec.h"

// Its area or volume.
double shape_measure(const Shape *shape);
// The length or area of a side. A circle or a sphere has one.
size_t shape_side_count(const Shape *shape);
double shape_side_measure(const Shape *shape, size_t side);
// The distance to the outline, with the nearest side.
double shape_distance(const Shape *shape, const double *point, size_t *side);
// Either answer may come for a point on the outline.
bool shape_contains(const Shape *shape, const double *point);
MeshBox shape_box(const Shape *shape);
// The direction of a cylinder or a revolved outline.
Point shape_axis(const Shape *shape);
// A point's distance along that axis, and from it.
Point shape_section_point(const Shape *shape, Point point);

// The box around all that is not a hole, and its longest side.
MeshBox shapes_box(const MeshSpec *spec);
double shapes_extent(const MeshSpec *spec);
// Points closer than this are the same point.
double shapes_tolerance(const MeshSpec *spec);
// Refuses what Gmsh could not mesh.
bool shapes_check(const MeshSpec *spec, Diagnostics *faults);

static inline bool shape_is_round(const Shape *shape) {
    return shape->kind == SHAPE_CIRCLE || shape->kind == SHAPE_SPHERE;
}
