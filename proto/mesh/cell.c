// The map of a quadratic triangle, its validity and its inverse.
#include "proto/mesh/cell.h"

#include <math.h>

enum { NEWTON_ITERATIONS = 30 };

static const double NODES[6][2] = {{0, 0}, {1, 0}, {0, 1}, {0.5, 0}, {0.5, 0.5}, {0, 0.5}};

// one + r R + s S + rr R² + rs R S + ss S² in the reference coordinates (R, S).
typedef struct {
    double one, r, s, rr, rs, ss;
} Quadratic;

typedef struct {
    Quadratic x, y;
} Map;

static Quadratic interpolate(const double at_nodes[6]) {
    double v[6]; // relative to the first, which keeps the digits of a cell far from the origin
    for (int k = 0; k < 6; k++)
        v[k] = at_nodes[k] - at_nodes[0];
    return (Quadratic){.one = at_nodes[0],
                       .r = 4 * v[3] - v[1],
                       .s = 4 * v[5] - v[2],
                       .rr = 2 * v[1] - 4 * v[3],
                       .rs = 4 * (v[4] - v[3] - v[5]),
                       .ss = 2 * v[2] - 4 * v[5]};
}

static double value(Quadratic q, const double at[2]) {
    return q.one + (at[0] * (q.r + q.rr * at[0] + q.rs * at[1]) + at[1] * (q.s + q.ss * at[1]));
}

static double slope(Quadratic q, const double at[2], const double direction[2]) {
    return direction[0] * (q.r + 2 * q.rr * at[0] + q.rs * at[1]) +
           direction[1] * (q.s + 2 * q.ss * at[1] + q.rs * at[0]);
}

static Map map_of(const Mesh *mesh, int cell) {
    double x[6], y[6];
    for (int k = 0; k < 6; k++) {
        x[k] = mesh->nodes[mesh->cells[cell][k]][0];
        y[k] = mesh->nodes[mesh->cells[cell][k]][1];
    }
    return (Map){interpolate(x), interpolate(y)};
}

static double determinant(const Map *map, const double at[2]) {
    return slope(map->x, at, NODES[1]) * slope(map->y, at, NODES[2]) -
           slope(map->x, at, NODES[2]) * slope(map->y, at, NODES[1]);
}

static bool is_inside(const double at[2]) {
    return at[0] >= 0 && at[1] >= 0 && at[0] + at[1] <= 1;
}

void cell_point(const Mesh *mesh, int cell, const double reference[2], double point[2]) {
    Map map = map_of(mesh, cell);
    point[0] = value(map.x, reference);
    point[1] = value(map.y, reference);
}

void cell_center(const Mesh *mesh, int cell, double point[2]) {
    cell_point(mesh, cell, (double[]){1.0 / 3, 1.0 / 3}, point);
}

// The determinant is quadratic, so it is least at a vertex or where it is level along a side or
// inside.
bool cell_is_valid(const Mesh *mesh, int cell) {
    Map map = map_of(mesh, cell);
    double at_nodes[6];
    for (int k = 0; k < 6; k++) {
        at_nodes[k] = determinant(&map, NODES[k]);
        if (!(at_nodes[k] > 0))
            return false;
    }
    for (int side = 0; side < 3; side++) {
        double a = at_nodes[side], b = at_nodes[(side + 1) % 3], middle = at_nodes[3 + side];
        double control = 2 * middle - (a + b) / 2; // Bernstein's middle coefficient
        if (control < 0 && control * control >= a * b)
            return false;
    }
    Quadratic q = interpolate(at_nodes);
    double hessian = 4 * q.rr * q.ss - q.rs * q.rs;
    if (!(hessian > 0))
        return true;
    double level[2] = {(q.rs * q.s - 2 * q.ss * q.r) / hessian,
                       (q.rs * q.r - 2 * q.rr * q.s) / hessian};
    return !is_inside(level) || value(q, level) > 0;
}

static double distance(const Map *map, const double at[2], const double point[2]) {
    return hypot(value(map->x, at) - point[0], value(map->y, at) - point[1]);
}

static double span(Quadratic q) {
    return fabs(q.r) + fabs(q.s) + fabs(q.rr) + fabs(q.rs) + fabs(q.ss);
}

static bool invert(const Map *map, const double point[2], double at[2]) {
    at[0] = at[1] = 1.0 / 3;
    for (int i = 0; i < NEWTON_ITERATIONS; i++) {
        double dx = point[0] - value(map->x, at), dy = point[1] - value(map->y, at);
        double jacobian = determinant(map, at);
        double dr =
            (dx * slope(map->y, at, NODES[2]) - dy * slope(map->x, at, NODES[2])) / jacobian;
        double ds =
            (dy * slope(map->x, at, NODES[1]) - dx * slope(map->y, at, NODES[1])) / jacobian;
        at[0] += dr;
        at[1] += ds;
        if (fabs(dr) + fabs(ds) < 1e-8)
            return true;
    }
    return false;
}

static void project_on_side(const Map *map, int side, const double point[2], double at[2]) {
    const double *from = NODES[side], *to = NODES[(side + 1) % 3];
    double direction[2] = {to[0] - from[0], to[1] - from[1]}, share = 0.5;
    for (int i = 0; i < NEWTON_ITERATIONS; i++) {
        at[0] = from[0] + share * direction[0];
        at[1] = from[1] + share * direction[1];
        double tx = slope(map->x, at, direction), ty = slope(map->y, at, direction);
        double along = (point[0] - value(map->x, at)) * tx + (point[1] - value(map->y, at)) * ty;
        share = fmin(1, fmax(0, share + along / (tx * tx + ty * ty)));
    }
}

double cell_locate(const Mesh *mesh, int cell, const double point[2], double reference[2]) {
    Map map = map_of(mesh, cell);
    double reach = span(map.x) + span(map.y), nearest = INFINITY;
    if (fabs(point[0] - map.x.one) > reach || fabs(point[1] - map.y.one) > reach)
        return nearest;
    if (invert(&map, point, reference) && is_inside(reference))
        return 0;
    for (int side = 0; side < 3; side++) {
        double at[2];
        project_on_side(&map, side, point, at);
        if (distance(&map, at, point) < nearest) {
            nearest = distance(&map, at, point);
            reference[0] = at[0];
            reference[1] = at[1];
        }
    }
    return nearest;
}

double cell_side_distance(const Mesh *mesh, int cell, int side, const double point[2]) {
    Map map = map_of(mesh, cell);
    double at[2];
    project_on_side(&map, side, point, at);
    return distance(&map, at, point);
}
