// Points and vectors in space. A plane mesh lies in z = 0.
#pragma once

#include <math.h>

#include "proto/mesh/mesh.h"

typedef struct {
    double at[3];
} Point;

#define Z_AXIS ((Point){{0, 0, 1}})
#define EMPTY_BOX ((MeshBox){{INFINITY, INFINITY, INFINITY}, {-INFINITY, -INFINITY, -INFINITY}})

static inline Point point_of(const double *coordinates, int dimension) {
    return (Point){{coordinates[0], coordinates[1], dimension == 3 ? coordinates[2] : 0}};
}

static inline Point mesh_point(const Mesh *mesh, int node) {
    return point_of(mesh_node(mesh, node), mesh->dimension);
}

static inline void mesh_move_node(Mesh *mesh, int node, Point to) {
    for (int k = 0; k < 3 && k < mesh->dimension; k++)
        mesh_node(mesh, node)[k] = to.at[k];
}

// a + factor × b
static inline Point point_along(Point a, double factor, Point b) {
    return (Point){
        {a.at[0] + factor * b.at[0], a.at[1] + factor * b.at[1], a.at[2] + factor * b.at[2]}};
}

static inline Point point_minus(Point a, Point b) {
    return point_along(a, -1, b);
}

static inline Point point_scaled(Point a, double factor) {
    return (Point){{factor * a.at[0], factor * a.at[1], factor * a.at[2]}};
}

static inline Point point_between(Point a, Point b) {
    return point_scaled(point_along(a, 1, b), 0.5);
}

static inline double point_dot(Point a, Point b) {
    return a.at[0] * b.at[0] + a.at[1] * b.at[1] + a.at[2] * b.at[2];
}

static inline Point point_cross(Point a, Point b) {
    return (Point){{a.at[1] * b.at[2] - a.at[2] * b.at[1], a.at[2] * b.at[0] - a.at[0] * b.at[2],
                    a.at[0] * b.at[1] - a.at[1] * b.at[0]}};
}

static inline double point_determinant(Point a, Point b, Point c) {
    return point_dot(a, point_cross(b, c));
}

static inline double point_length(Point a) {
    return sqrt(point_dot(a, a));
}

static inline double point_distance(Point a, Point b) {
    return point_length(point_minus(a, b));
}

static inline void box_include(MeshBox *box, Point point) {
    for (int k = 0; k < 3; k++) {
        box->low[k] = point.at[k] < box->low[k] ? point.at[k] : box->low[k];
        box->high[k] = point.at[k] > box->high[k] ? point.at[k] : box->high[k];
    }
}
