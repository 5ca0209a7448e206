// Measures and checks polygons and circles.
#include "proto/gmsh/shapes.h"

#include <math.h>
#include <stdlib.h>

#include "proto/base/memory.h"

// Relative to the extent. OpenCASCADE merges what is within 1e-7 of a model of unit size.
static const double TOLERANCE = 5e-7, FARTHEST = 1e6;

static const double *corner(const Shape *shape, size_t i) {
    return shape->corners[i % shape->corner_count];
}

// Twice the area of the triangle, positive if it is anticlockwise.
static double turn(const double a[2], const double b[2], const double c[2]) {
    return (b[0] - a[0]) * (c[1] - a[1]) - (b[1] - a[1]) * (c[0] - a[0]);
}

double shape_area(const Shape *shape) {
    double twice = 0;
    for (size_t i = 1; i + 1 < shape->corner_count; i++)
        twice += turn(corner(shape, 0), corner(shape, i), corner(shape, i + 1));
    return shape->corner_count ? fabs(twice) / 2 : M_PI * shape->radius * shape->radius;
}

double shape_side_length(const Shape *shape, size_t side) {
    if (!shape->corner_count)
        return 2 * M_PI * shape->radius;
    const double *a = corner(shape, side), *b = corner(shape, side + 1);
    return hypot(b[0] - a[0], b[1] - a[1]);
}

static double side_distance(const Shape *shape, size_t side, const double point[2]) {
    const double *a = corner(shape, side), *b = corner(shape, side + 1);
    double u[2] = {b[0] - a[0], b[1] - a[1]}, v[2] = {point[0] - a[0], point[1] - a[1]};
    double share = fmin(1, fmax(0, (u[0] * v[0] + u[1] * v[1]) / (u[0] * u[0] + u[1] * u[1])));
    return hypot(v[0] - share * u[0], v[1] - share * u[1]);
}

static double center_distance(const Shape *shape, const double point[2]) {
    return hypot(point[0] - shape->center[0], point[1] - shape->center[1]);
}

double shape_distance(const Shape *shape, const double point[2], size_t *side) {
    *side = 0;
    if (!shape->corner_count)
        return fabs(center_distance(shape, point) - shape->radius);
    double nearest = INFINITY;
    for (size_t i = 0; i < shape->corner_count; i++) {
        double distance = side_distance(shape, i, point);
        if (distance < nearest) {
            nearest = distance;
            *side = i;
        }
    }
    return nearest;
}

bool shape_contains(const Shape *shape, const double point[2]) {
    if (!shape->corner_count)
        return center_distance(shape, point) < shape->radius;
    bool inside = false;
    for (size_t i = 0; i < shape->corner_count; i++) {
        const double *a = corner(shape, i), *b = corner(shape, i + 1);
        if ((a[1] > point[1]) != (b[1] > point[1]) && (turn(a, b, point) > 0) == (b[1] > a[1]))
            inside = !inside;
    }
    return inside;
}

static void widen(MeshBox *box, const Shape *shape) {
    for (size_t i = 0; i < shape_side_count(shape); i++) {
        const double *at = shape->corner_count ? corner(shape, i) : shape->center;
        double reach = shape->corner_count ? 0 : shape->radius;
        for (int k = 0; k < 2; k++) {
            box->low[k] = fmin(box->low[k], at[k] - reach);
            box->high[k] = fmax(box->high[k], at[k] + reach);
        }
    }
}

MeshBox shape_box(const Shape *shape) {
    MeshBox box = {{INFINITY, INFINITY}, {-INFINITY, -INFINITY}};
    widen(&box, shape);
    return box;
}

MeshBox shapes_box(const MeshSpec *spec) {
    MeshBox box = {{INFINITY, INFINITY}, {-INFINITY, -INFINITY}};
    for (size_t s = 0; s < spec->shape_count; s++)
        if (spec->shapes[s].role != SHAPE_HOLE)
            widen(&box, &spec->shapes[s]);
    return box;
}

double shapes_extent(const MeshSpec *spec) {
    MeshBox box = shapes_box(spec);
    return fmax(box.high[0] - box.low[0], box.high[1] - box.low[1]);
}

double shapes_tolerance(const MeshSpec *spec) {
    return TOLERANCE * shapes_extent(spec);
}

static bool sides_cross(const Shape *shape, size_t i, size_t j) {
    const double *a = corner(shape, i), *b = corner(shape, i + 1);
    const double *c = corner(shape, j), *d = corner(shape, j + 1);
    for (int k = 0; k < 2; k++) // round-off decides the turns of sides on one line
        if (fmax(a[k], b[k]) < fmin(c[k], d[k]) || fmax(c[k], d[k]) < fmin(a[k], b[k]))
            return false;
    return turn(a, b, c) * turn(a, b, d) < 0 && turn(c, d, a) * turn(c, d, b) < 0;
}

// Each returns the fault, or NULL.
static char *find_polygon_fault(const Shape *shape, double tolerance) {
    size_t count = shape->corner_count;
    for (size_t i = 0; i < count; i++)
        if (shape_side_length(shape, i) <= tolerance)
            return memory_format("the polygon has the corner (%g, %g) twice in a row; list each "
                                 "corner once, and do not repeat the first at the end",
                                 corner(shape, i)[0], corner(shape, i)[1]);
    for (size_t i = 0; i < count; i++)
        for (size_t j = 0; j < count; j++) {
            bool own_corner = j == i || j == (i + 1) % count;
            if (!own_corner && (side_distance(shape, i, corner(shape, j)) <= tolerance ||
                                (j > i && sides_cross(shape, i, j))))
                return memory_format("the polygon crosses or touches itself, on its side from "
                                     "(%g, %g) to (%g, %g); list the corners in order around it",
                                     corner(shape, i)[0], corner(shape, i)[1],
                                     corner(shape, i + 1)[0], corner(shape, i + 1)[1]);
        }
    return NULL;
}

static char *find_fault(const Shape *shape, double extent) {
    MeshBox box = shape_box(shape);
    double farthest = fmax(fmax(-box.low[0], box.high[0]), fmax(-box.low[1], box.high[1]));
    if (!(farthest <= FARTHEST * extent && extent > 1e-30 && extent < 1e30))
        return memory_format("the shape reaches %g from the origin and the domain is %g across, "
                             "which is out of range; move or resize it",
                             farthest, extent);
    if (shape->corner_count)
        return find_polygon_fault(shape, TOLERANCE * extent);
    if (shape->radius <= 20 * TOLERANCE * extent)
        return memory_format("a radius of %g is too small to mesh in a domain %g across; enlarge "
                             "or remove the circle",
                             shape->radius, extent);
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
