#include "proto/gmsh/shapes.h"

#include <math.h>
#include <stdlib.h>

#include "proto/base/memory.h"
#include "proto/gmsh/outline.h"

// Relative to the extent. OpenCASCADE merges what is within 1e-7 of a model of unit size.
static const double TOLERANCE = 5e-7, FARTHEST = 1e6;

Point shape_axis(const Shape *shape) {
    Point span = point_minus(point_of(shape->to, 3), point_of(shape->from, 3));
    return point_scaled(span, 1 / point_length(span));
}

Point shape_section_point(const Shape *shape, Point point) {
    Point axis = shape_axis(shape), away = point_minus(point, point_of(shape->from, 3));
    return (Point){{point_dot(away, axis), point_length(point_cross(away, axis))}};
}

// Where a point lies among the shape's corners.
static Point among_corners(const Shape *shape, const double *point) {
    return shape->kind == SHAPE_POLYGON ? point_of(point, 2)
                                        : shape_section_point(shape, point_of(point, 3));
}

static double box_width(const Shape *shape, size_t axis) {
    return shape->to[axis % 3] - shape->from[axis % 3];
}

static double revolved_volume(const Shape *shape) {
    double sum = 0;
    for (size_t i = 0; i < shape->corner_count; i++) {
        const double *a = outline_corner(shape, i), *b = outline_corner(shape, i + 1);
        sum += (b[0] - a[0]) * (a[1] * a[1] + a[1] * b[1] + b[1] * b[1]);
    }
    return M_PI * fabs(sum) / 3;
}

double shape_measure(const Shape *shape) {
    if (shape_is_round(shape))
        return shape_side_measure(shape, 0) * shape->radius / shape_dimension(shape);
    if (shape->kind == SHAPE_BOX)
        return box_width(shape, 0) * box_width(shape, 1) * box_width(shape, 2);
    return shape->kind == SHAPE_POLYGON ? outline_area(shape) : revolved_volume(shape);
}

size_t shape_side_count(const Shape *shape) {
    return shape_is_round(shape) ? 1 : shape->kind == SHAPE_BOX ? 6 : shape->corner_count;
}

double shape_side_measure(const Shape *shape, size_t side) {
    if (shape_is_round(shape))
        return 2 * M_PI * shape->radius * (shape->kind == SHAPE_SPHERE ? 2 * shape->radius : 1);
    if (shape->kind == SHAPE_BOX)
        return box_width(shape, side / 2 + 1) * box_width(shape, side / 2 + 2);
    double girth = M_PI * (outline_corner(shape, side)[1] + outline_corner(shape, side + 1)[1]);
    return outline_side_length(shape, side) * (shape->kind == SHAPE_POLYGON ? 1 : girth);
}

// Each is negative inside.
static double beyond_radius(const Shape *shape, const double *point) {
    return point_distance(point_of(point, shape_dimension(shape)), point_of(shape->center, 3)) -
           shape->radius;
}

static double beyond_box(const Shape *shape, const double *point, size_t *side) {
    double farthest = -INFINITY, squares = 0;
    for (size_t s = 0; s < 6; s++) {
        double beyond = s % 2 ? point[s / 2] - shape->to[s / 2] : shape->from[s / 2] - point[s / 2];
        squares += beyond > 0 ? beyond * beyond : 0;
        if (beyond > farthest) {
            farthest = beyond;
            *side = s;
        }
    }
    return farthest > 0 ? sqrt(squares) : farthest;
}

double shape_distance(const Shape *shape, const double *point, size_t *side) {
    *side = 0;
    if (shape_is_round(shape))
        return fabs(beyond_radius(shape, point));
    if (shape->kind == SHAPE_BOX)
        return fabs(beyond_box(shape, point, side));
    Point place = among_corners(shape, point);
    return outline_distance(shape, place.at, side);
}

bool shape_contains(const Shape *shape, const double *point) {
    if (shape_is_round(shape))
        return beyond_radius(shape, point) < 0;
    if (shape->kind == SHAPE_BOX)
        return beyond_box(shape, point, &(size_t){0}) < 0;
    Point place = among_corners(shape, point);
    return outline_contains(shape, place.at);
}

static void include_around(MeshBox *box, Point center, Point reach) {
    box_include(box, point_minus(center, reach));
    box_include(box, point_along(center, 1, reach));
}

static void include_ring(MeshBox *box, const Shape *shape, const double corner[2]) {
    Point axis = shape_axis(shape), reach;
    for (int k = 0; k < 3; k++)
        reach.at[k] = corner[1] * sqrt(fmax(0, 1 - axis.at[k] * axis.at[k]));
    include_around(box, point_along(point_of(shape->from, 3), corner[0], axis), reach);
}

static void widen(MeshBox *box, const Shape *shape) {
    double radii[3] = {shape->radius, shape->radius, shape->radius};
    if (shape_is_round(shape))
        include_around(box, point_of(shape->center, 3), point_of(radii, shape_dimension(shape)));
    for (int end = 0; end < 2 && shape->kind == SHAPE_BOX; end++)
        box_include(box, point_of(end ? shape->to : shape->from, 3));
    for (size_t i = 0; i < shape->corner_count; i++)
        if (shape->kind == SHAPE_POLYGON)
            box_include(box, point_of(shape->corners[i], 2));
        else
            include_ring(box, shape, shape->corners[i]);
}

MeshBox shape_box(const Shape *shape) {
    MeshBox box = EMPTY_BOX;
    widen(&box, shape);
    return box;
}

MeshBox shapes_box(const MeshSpec *spec) {
    MeshBox box = EMPTY_BOX;
    for (size_t s = 0; s < spec->shape_count; s++)
        if (spec->shapes[s].role != SHAPE_HOLE)
            widen(&box, &spec->shapes[s]);
    return box;
}

double shapes_extent(const MeshSpec *spec) {
    return box_extent(shapes_box(spec));
}

double shapes_tolerance(const MeshSpec *spec) {
    return TOLERANCE * shapes_extent(spec);
}

// Returns the fault, or NULL.
static char *find_fault(const Shape *shape, double extent) {
    MeshBox box = shape_box(shape);
    double farthest = 0, least = 20 * TOLERANCE * extent;
    for (int k = 0; k < 3; k++)
        farthest = fmax(farthest, fmax(-box.low[k], box.high[k]));
    if (!(farthest <= FARTHEST * extent && extent > 1e-30 && extent < 1e30))
        return memory_format("the shape reaches %g from the origin and the domain is %g across, "
                             "which is out of range; move or resize it",
                             farthest, extent);
    if (shape->kind == SHAPE_POLYGON || shape->kind == SHAPE_REVOLVED)
        return outline_fault(shape, TOLERANCE * extent);
    if (shape->kind != SHAPE_BOX && shape->radius <= least)
        return memory_format("a radius of %g is too small to mesh in a domain %g across; enlarge "
                             "or remove the %s",
                             shape->radius, extent, ((const char *[]){SHAPE_KEYS})[shape->kind]);
    double thickness = shape->kind == SHAPE_CYLINDER ? outline_side_length(shape, 1) : INFINITY;
    for (int k = 0; k < 3 && shape->kind == SHAPE_BOX; k++)
        thickness = fmin(thickness, box_width(shape, k));
    if (thickness <= least)
        return memory_format("the shape is %g thick, too thin to mesh in a domain %g across; move "
                             "`from` and `to` apart",
                             thickness, extent);
    return NULL;
}

bool shapes_check(const MeshSpec *spec, Diagnostics *faults) {
    size_t known = faults->count;
    double extent = shapes_extent(spec);
    for (size_t s = 0; s < spec->shape_count; s++) {
        char *fault = find_fault(&spec->shapes[s], extent);
        if (!fault)
            continue;
        char *pointer = memory_format("/mesh/geometry/%zu", s);
        diagnostics_add(faults, pointer, "%s", fault);
        free(pointer);
        free(fault);
    }
    return faults->count == known;
}
