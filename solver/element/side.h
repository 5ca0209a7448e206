// One side of a cell, as a surface in space: in the plane it is an edge times a unit of depth, and
// about an axis an edge times its turn. The normal is the cross product of two tangents.
#pragma once

#include "proto/domain/domain.h"
#include "solver/element/sample.h"

// How a vector field changes along the side's two coordinates; the first takes in the quadrature
// weight. Those of the position are the tangents.
typedef struct {
    Vector along[2];
} Slopes;

// On the reference mesh.
typedef struct {
    const Element *element;
    Facet facet;
    int node_count, point_count, nodes[MAX_SIDE_NODES]; // of the mesh, vertices first
    Vector positions[MAX_SIDE_POINTS];
    Slopes tangents[MAX_SIDE_POINTS];
} Side;

Side side_of(const Element *element, const Mesh *mesh, Facet facet);
// Of a field with these values at the side's nodes.
Vector side_value(const Side *side, int point, const Vector *nodal);
Slopes side_slopes(const Side *side, int point, const Vector *nodal);

// The integral of a node's basis function times the normal: the flow that its velocity carries.
Vector side_nodal_normal(const Side *side, int node);
// A normal at a node, to be added up with those of its other sides.
Vector side_normal_share(const Side *side, int node);
// A unit vector, on average.
Vector side_direction(const Side *side);
bool side_is_flat(const Side *side);
bool side_lies_along(const Side *side, Vector direction);
// Its length, or that of an equilateral triangle of its area.
double side_size(const Side *side);

// Outward, and as long as the quadrature weight.
static inline Vector normal_of(Slopes tangents) {
    return vector_cross(tangents.along[0], tangents.along[1]);
}

// When the surface moves by a field with these slopes.
static inline Vector normal_change(Slopes tangents, Slopes by) {
    return vector_add(vector_cross(by.along[0], tangents.along[1]),
                      vector_cross(tangents.along[0], by.along[1]));
}

static inline Slopes slopes_add(Slopes a, Slopes b) {
    return (Slopes){{vector_add(a.along[0], b.along[0]), vector_add(a.along[1], b.along[1])}};
}

// The vectors along the surface whose products with the tangents make the unit matrix.
Slopes slopes_dual(Slopes tangents);
// Of a field without divergence that changes across the surface only as that requires.
Tensor developed_gradient(Slopes tangents, Slopes field);

// Whether this is a side of a fluid cell with no fluid beyond it.
static inline bool facet_bounds_fluid(const Domain *domain, Facet facet) {
    int beyond = mesh_neighbour(domain->mesh, facet.cell, facet.side);
    return !domain->solid[facet.cell] && (beyond < 0 || domain->solid[beyond]);
}

// Whether there is solid on either side of it.
static inline bool facet_touches_solid(const Domain *domain, Facet facet) {
    int beyond = mesh_neighbour(domain->mesh, facet.cell, facet.side);
    return domain->solid[facet.cell] || (beyond >= 0 && domain->solid[beyond]);
}
