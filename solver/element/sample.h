// A cell at single points, for what is too sparse to be worth batching. In every geometry a vector
// has three components here, and about an axis a gradient's last entry is the hoop one.
#pragma once

#include <math.h>

#include "proto/mesh/mesh.h"
#include "solver/element/element.h"
#include "solver/physics/tensor.h"

typedef struct {
    Vector position;
    double volume;  // the quadrature weight
    Tensor inverse; // of the map from the reference simplex
} Place;

Place sample_place(const Element *element, const Mesh *mesh, int cell, const Basis *basis);
// Of a field with these values at the nodes of a cell, or of a side.
Vector sample_value(const Simplex *simplex, const Basis *basis, const Vector *nodal);
Tensor sample_gradient(const Element *element, const Place *place, const Basis *basis,
                       const Vector *nodal);

static inline Vector vector_at(const double *values, int dimension) {
    return (Vector){{values[0], values[1], dimension == 3 ? values[2] : 0}};
}

static inline void vector_store(Vector vector, double *values, int dimension) {
    for (int k = 0; k < dimension; k++)
        values[k] = vector.at[k];
}

static inline Vector vector_axis(int k) {
    return (Vector){{k == 0, k == 1, k == 2}};
}

static inline double vector_length(Vector a) {
    return sqrt(vector_dot(a, a));
}

static inline Vector vector_unit(Vector a) {
    double length = vector_length(a);
    return length > 0 ? vector_scale(1 / length, a) : a;
}

// What is left of `a` across a unit vector.
static inline Vector vector_reject(Vector a, Vector unit) {
    return vector_add_scaled(a, -vector_dot(a, unit), unit);
}

static inline Vector vector_cross(Vector a, Vector b) {
    return (Vector){{a.at[1] * b.at[2] - a.at[2] * b.at[1], a.at[2] * b.at[0] - a.at[0] * b.at[2],
                     a.at[0] * b.at[1] - a.at[1] * b.at[0]}};
}

static inline Vector node_position(const Mesh *mesh, int node) {
    return vector_at(mesh_node(mesh, node), mesh_simplex(mesh)->dimension);
}
