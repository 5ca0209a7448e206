#include "proto/gmsh/outline.h"

#include <math.h>
#include <string.h>

#include "proto/base/memory.h"

// A corner stays sharp if it turns by more than 30 degrees, or between sides of such unlike length
// that a spline would swing.
static const double SHARP_TURN = 0.5236, UNLIKE = 4;

const double *outline_corner(const Shape *shape, size_t i) {
    while (i >= shape->corner_count)
        i -= shape->corner_count;
    return shape->corners[i];
}

// Twice the area of the triangle, positive if it is anticlockwise.
static double turn(const double a[2], const double b[2], const double c[2]) {
    return (b[0] - a[0]) * (c[1] - a[1]) - (b[1] - a[1]) * (c[0] - a[0]);
}

double outline_area(const Shape *shape) {
    double twice = 0;
    for (size_t i = 1; i + 1 < shape->corner_count; i++)
        twice += turn(shape->corners[0], shape->corners[i], shape->corners[i + 1]);
    return fabs(twice) / 2;
}

double outline_side_length(const Shape *shape, size_t side) {
    const double *a = outline_corner(shape, side), *b = outline_corner(shape, side + 1);
    return hypot(b[0] - a[0], b[1] - a[1]);
}

bool outline_side_is_axis(const Shape *shape, size_t side) {
    return shape->kind != SHAPE_POLYGON && outline_corner(shape, side)[1] == 0 &&
           outline_corner(shape, side + 1)[1] == 0;
}

static double angle_at(const Shape *shape, size_t corner) {
    const double *a = outline_corner(shape, corner + shape->corner_count - 1);
    const double *b = outline_corner(shape, corner), *c = outline_corner(shape, corner + 1);
    return fabs(
        atan2(turn(a, b, c), (b[0] - a[0]) * (c[0] - b[0]) + (b[1] - a[1]) * (c[1] - b[1])));
}

static const char *side_name(const Shape *shape, size_t side) {
    const char *name = shape->side_names ? shape->side_names[side % shape->corner_count] : NULL;
    return name ? name : "";
}

// One that ends a side on the x axis stays sharp too, so that no spline dips below it.
bool outline_is_rounded(const Shape *shape, size_t corner) {
    size_t before = corner + shape->corner_count - 1;
    if (!shape->smooth || angle_at(shape, corner) > SHARP_TURN ||
        strcmp(side_name(shape, before), side_name(shape, corner)) != 0)
        return false;
    bool leaves_axis =
        outline_corner(shape, corner)[1] == 0 &&
        (outline_corner(shape, before)[1] == 0 || outline_corner(shape, corner + 1)[1] == 0);
    double ratio = outline_side_length(shape, before) / outline_side_length(shape, corner);
    return !leaves_axis && ratio <= UNLIKE && ratio >= 1 / UNLIKE;
}

double outline_curvature(const Shape *shape, size_t side) {
    double angle = NAN;
    for (size_t corner = side; corner <= side + 1; corner++)
        if (outline_is_rounded(shape, corner))
            angle = fmax(angle, angle_at(shape, corner));
    return angle / outline_side_length(shape, side);
}

static double distance_to_side(const Shape *shape, size_t side, const double point[2]) {
    const double *a = outline_corner(shape, side), *b = outline_corner(shape, side + 1);
    double u[2] = {b[0] - a[0], b[1] - a[1]}, v[2] = {point[0] - a[0], point[1] - a[1]};
    double share = fmin(1, fmax(0, (u[0] * v[0] + u[1] * v[1]) / (u[0] * u[0] + u[1] * u[1])));
    return hypot(v[0] - share * u[0], v[1] - share * u[1]);
}

double outline_distance(const Shape *shape, const double point[2], size_t *side) {
    double nearest = INFINITY;
    *side = 0;
    for (size_t i = 0; i < shape->corner_count; i++) {
        double distance =
            outline_side_is_axis(shape, i) ? INFINITY : distance_to_side(shape, i, point);
        if (distance < nearest) {
            nearest = distance;
            *side = i;
        }
    }
    // An arc strays by an eighth of its curvature times its length squared; a spline also ripples.
    double length = outline_side_length(shape, *side), curvature = outline_curvature(shape, *side);
    return isnan(curvature) ? nearest : fmax(0, nearest - length * (curvature * length / 3 + 0.03));
}

bool outline_contains(const Shape *shape, const double point[2]) {
    bool inside = false;
    for (size_t i = 0; i < shape->corner_count; i++) {
        const double *a = outline_corner(shape, i), *b = outline_corner(shape, i + 1);
        if ((a[1] > point[1]) != (b[1] > point[1]) && (turn(a, b, point) > 0) == (b[1] > a[1]))
            inside = !inside;
    }
    return inside;
}

static bool sides_cross(const Shape *shape, size_t i, size_t j) {
    const double *a = outline_corner(shape, i), *b = outline_corner(shape, i + 1);
    const double *c = outline_corner(shape, j), *d = outline_corner(shape, j + 1);
    for (int k = 0; k < 2; k++) // round-off decides the turns of sides on one line
        if (fmax(a[k], b[k]) < fmin(c[k], d[k]) || fmax(c[k], d[k]) < fmin(a[k], b[k]))
            return false;
    return turn(a, b, c) * turn(a, b, d) < 0 && turn(c, d, a) * turn(c, d, b) < 0;
}

char *outline_fault(const Shape *shape, double tolerance) {
    size_t count = shape->corner_count;
    for (size_t i = 0; i < count; i++)
        if (outline_side_length(shape, i) <= tolerance)
            return memory_format("the polygon has the corner (%g, %g) twice in a row; list each "
                                 "corner once, and do not repeat the first at the end",
                                 outline_corner(shape, i)[0], outline_corner(shape, i)[1]);
    for (size_t i = 0; i < count; i++)
        for (size_t j = 0; j < count; j++) {
            bool own_corner = j == i || j == (i + 1) % count;
            if (!own_corner && (distance_to_side(shape, i, outline_corner(shape, j)) <= tolerance ||
                                (j > i && sides_cross(shape, i, j))))
                return memory_format("the polygon crosses or touches itself, on its side from "
                                     "(%g, %g) to (%g, %g); list the corners in order around it",
                                     outline_corner(shape, i)[0], outline_corner(shape, i)[1],
                                     outline_corner(shape, i + 1)[0],
                                     outline_corner(shape, i + 1)[1]);
        }
    return NULL;
}
