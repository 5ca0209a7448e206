// A spec's `fluid` and `solid`.
#pragma once

#include <stdbool.h>

#include "proto/spec/expression.h"

typedef struct {
    const char *region; // NULL: every cell that is not solid
    double density, kinematic_viscosity;
    bool symmetric_stress;
    Expression *body_force[3]; // per unit mass; NULL for none
} FluidSpec;

typedef struct {
    const char *region;
    bool linear; // otherwise Saint Venant-Kirchhoff
    double density, lambda, mu;
    Expression *body_force[3]; // per unit mass; NULL for none
    bool stiffened_mesh;
} SolidSpec;
