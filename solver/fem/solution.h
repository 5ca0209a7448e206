// The solution at single points of this rank's cells.
#pragma once

#include "solver/element/side.h"
#include "solver/fem/background.h"
#include "solver/physics/fluid.h"

typedef struct {
    Vector position; // on the reference mesh
    double volume;   // the quadrature weight
    Point point;     // without rates
    Vector displacement;
} Sample;

// With the pressure as the state has it, and with the background of the time last set.
Sample solution_at(const Space *space, const double *state, int cell, const Basis *basis);
Sample solution_in_full(const Background *background, const double *state, int cell,
                        const Basis *basis);
// A vector field at these nodes of the mesh; zero for a NULL array, or one without that field.
void solution_gather(const Space *space, const double *values, Field field, int count,
                     const int *nodes, Vector *nodal);

// The deformed normal.
static inline Vector solution_normal(Point at, Vector rest_normal) {
    return tensor_apply(tensor_transpose(tensor_adjugate(point_deformation(at))), rest_normal);
}

// σn with the stress that a wall feels, whichever form is solved.
static inline Vector solution_traction(const Spec *spec, Point at, Vector normal) {
    Fluid fluid = fluid_of(&spec->fluid);
    fluid.symmetric_stress = true;
    return tensor_apply(fluid_stress(fluid, fluid_motion(at).true_gradient, at.pressure), normal);
}
