#include "proto/gmsh/sizing.h"

#include <math.h>

#include "proto/gmsh/outline.h"
#include "proto/gmsh/shapes.h"

// By dimension: the fewest edges round a circle, and the measure of Gmsh's cells of unit size.
static const double EDGES_ON_CIRCLE[] = {[2] = 16, [3] = 12};
static const double UNIT_MEASURE[] = {[1] = 1, [2] = 0.4330127, [3] = 0.21};

static double size_on_curve(const Shape *shape, double radius) {
    return 2 * M_PI * radius / EDGES_ON_CIRCLE[shape_dimension(shape)];
}

// The gap between a cylinder or a sphere and another of its kind around its axis or center.
static double concentric_gap(const Shape *shape, const Shape *other) {
    double gap = fabs(shape->radius - other->radius), offset = INFINITY;
    if (shape->kind == SHAPE_SPHERE && other->kind == SHAPE_SPHERE)
        offset = point_distance(point_of(shape->center, 3), point_of(other->center, 3));
    if (shape->kind == SHAPE_CYLINDER && other->kind == SHAPE_CYLINDER) {
        Point from = shape_section_point(shape, point_of(other->from, 3));
        Point to = shape_section_point(shape, point_of(other->to, 3));
        if (fmax(from.at[0], to.at[0]) > 0 &&
            fmin(from.at[0], to.at[0]) < outline_side_length(shape, 1))
            offset = fmax(from.at[1], to.at[1]);
    }
    return offset < gap / 2 && gap > 1e-6 * shape->radius ? gap - offset : INFINITY;
}

double sizing_of_shape(const MeshSpec *spec, const Shape *shape) {
    double size = shape->size > 0 ? fmin(shape->size, spec->size) : spec->size;
    if (shape->radius > 0)
        size = fmin(size, size_on_curve(shape, shape->radius));
    // A chord then misses a thin wall's surface by an eighth of the wall.
    for (size_t s = 0; s < spec->shape_count && spec->dimension == 3 && shape->radius > 0; s++)
        size = fmin(size, sqrt(shape->radius * concentric_gap(shape, &spec->shapes[s])));
    return size;
}

double sizing_of_side(const Shape *shape, size_t side, double size) {
    if (shape->kind != SHAPE_POLYGON && shape->kind != SHAPE_REVOLVED)
        return size;
    if (outline_side_is_axis(shape, side))
        return size;
    double curvature = outline_curvature(shape, side), length = outline_side_length(shape, side);
    if (shape->kind == SHAPE_REVOLVED) {
        // Round the axis, a surface curves with the length of its normal as far as the axis.
        const double *a = outline_corner(shape, side), *b = outline_corner(shape, side + 1);
        double radius = fmax(a[1], b[1]);
        size = fmin(
            size,
            size_on_curve(shape, isnan(curvature) ? radius : radius * length / fabs(b[0] - a[0])));
    }
    if (!isnan(curvature))
        return fmin(size, size_on_curve(shape, 1 / curvature));
    // It is halved until the cells on a short side are not thin.
    return size / length >= 2 ? ldexp(size, -ilogb(size / length)) : size;
}

// The points that span a shape, roughly.
static Point landmark(const Shape *shape, size_t i) {
    if (shape_is_round(shape))
        return point_of(shape->center, 3);
    if (shape->kind == SHAPE_BOX || shape->kind == SHAPE_CYLINDER)
        return point_of(i % 2 ? shape->to : shape->from, 3);
    return point_of(shape->corners[i], 2);
}

static bool lies_in(const Shape *inner, const Shape *outer, double tolerance) {
    size_t side;
    for (size_t i = 0; i < shape_side_count(inner); i++) {
        Point point = landmark(inner, i);
        if (!shape_contains(outer, point.at) && shape_distance(outer, point.at, &side) > tolerance)
            return false;
    }
    return true;
}

bool sizing_is_zone(const MeshSpec *spec, size_t s) {
    const Shape *shapes = spec->shapes;
    if (shapes[s].role != SHAPE_FLUID || shapes[s].size <= 0)
        return false;
    double tolerance = shapes_tolerance(spec);
    for (size_t earlier = 0; earlier < s; earlier++)
        if (shapes[earlier].role == SHAPE_FLUID && lies_in(&shapes[s], &shapes[earlier], tolerance))
            return true;
    return false;
}

static double cells_in(int dimension, double measure, double size) {
    return measure / (UNIT_MEASURE[dimension] * pow(size, dimension));
}

// The cells that grading adds: the integral of 1 / (size + growth × distance)^dimension over layers
// along the outline's `banks` sides, and over the wedges between them, which make a full turn.
static double graded_cells(const MeshSpec *spec, const Shape *shape, double banks, double room) {
    int below = spec->dimension - 1;
    double own = sizing_of_shape(spec, shape), finest = spec->size, layers = 0, facets = 0;
    for (size_t side = 0; side < shape_side_count(shape); side++) {
        double size = sizing_of_side(shape, side, own), measure = shape_side_measure(shape, side);
        layers += banks * measure * (pow(size, -below) - pow(spec->size, -below)) / below;
        if (shape->role != SHAPE_HOLE || size < spec->size) // a large hole lies mostly outside
            facets += cells_in(below, measure, size);
        finest = fmin(finest, size);
    }
    double ratio = finest / spec->size;
    double wedges =
        2 * M_PI * below *
        (below == 1 ? ratio - 1 - log(ratio) : 2 * ratio - ratio * ratio / 2 - 1.5 - log(ratio));
    double integral = (layers + wedges / pow(spec->growth, below)) / spec->growth;
    return facets +
           fmin(integral / UNIT_MEASURE[spec->dimension], cells_in(spec->dimension, room, finest));
}

double sizing_cell_estimate(const MeshSpec *spec) {
    MeshBox box = shapes_box(spec);
    double room = 1, filled = 0, extra = 0;
    for (int k = 0; k < spec->dimension; k++)
        room *= box.high[k] - box.low[k];
    for (size_t s = 0; s < spec->shape_count; s++)
        filled += spec->shapes[s].role == SHAPE_HOLE ? 0 : shape_measure(&spec->shapes[s]);
    room = fmin(room, filled);
    for (size_t s = 0; s < spec->shape_count; s++) {
        const Shape *shape = &spec->shapes[s];
        bool zone = sizing_is_zone(spec, s), hole = shape->role == SHAPE_HOLE;
        extra += zone
                     ? cells_in(spec->dimension, shape_measure(shape), sizing_of_shape(spec, shape))
                     : 0;
        extra += graded_cells(spec, shape, s == 0 || zone || hole ? 1 : 2, room);
    }
    return cells_in(spec->dimension, room, spec->size) + extra;
}
