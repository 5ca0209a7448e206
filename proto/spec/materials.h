// A spec's `fluid` and `solid`.
#pragma once

#include <stdbool.h>

#include "proto/spec/expression.h"
#include "proto/spec/viscosity.h"

typedef struct {
    const char *region; // NULL: every cell that is not solid
    double density;
    double kinematic_viscosity; // with a law, the least that it gets
    const ViscosityLaw *law;    // of the dynamic viscosity; NULL if that is constant
    bool symmetric_stress;
    Expression *body_force[3]; // per unit mass; NULL for none
} FluidSpec;

// The dynamic viscosity.
double fluid_spec_viscosity(const FluidSpec *fluid, double shear_rate);

typedef struct {
    const char *region;
    bool linear; // otherwise Saint Venant-Kirchhoff
    double density, lambda, mu;
    Expression *body_force[3]; // per unit mass; NULL for none
    bool stiffened_mesh;
} SolidSpec;
