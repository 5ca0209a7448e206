// A spec's `fluid` and `solid`.
#pragma once

#include <stdbool.h>
#include <stddef.h>

#include "proto/spec/expression.h"
#include "proto/spec/viscosity.h"

typedef struct {
    const char *region; // NULL: every cell that is not solid
    double density;
    double kinematic_viscosity; // with a law, the least that it gets
    const ViscosityLaw *law;    // of the dynamic viscosity; NULL if that is constant
    bool symmetric_stress, stabilised;
    bool gradient_at_openings; // a law was given the gradient stress, which it has only there
    Expression *body_force[3]; // per unit mass; NULL for none
} FluidSpec;

// The dynamic viscosity.
double fluid_spec_viscosity(const FluidSpec *fluid, double shear_rate);
// The kinematic one at the wall of a channel with that width and top speed, which is 0 if unknown.
double fluid_spec_typical_viscosity(const FluidSpec *fluid, double speed, double width);

typedef enum { SOLID_LINEAR, SOLID_SAINT_VENANT_KIRCHHOFF, SOLID_NEO_HOOKEAN } SolidModel;

typedef struct {
    const char *region;
    SolidModel model;
    double density, lambda, mu;
} SolidMaterial;

typedef struct {
    // The section's own, then those of its `regions`. The first has no density if the section gives
    // only what the others share, and then no cell has it.
    SolidMaterial *materials;
    size_t material_count;
    bool region_is_optional;   // the mesh may lack the first one's region
    Expression *body_force[3]; // per unit mass; NULL for none
    bool stiffened_mesh;
} SolidSpec;
