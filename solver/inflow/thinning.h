// The flow along an endless duct of a fluid whose viscosity depends on the shear rate.
#pragma once

#include "solver/inflow/rate.h"
#include "solver/inflow/section.h"

// inertia (w − before) − div(μ ∇w) is uniform, and the speeds w carry the rate's flow at t.
typedef struct {
    const Section *section;
    const ViscosityLaw *law;
    FlowRate rate;
    double t;
    double inertia;       // 0 for a steady flow,
    const double *before; // which needs none
} ThinningFlow;

// Starts from the given speeds.
void thinning_solve(ThinningFlow flow, double *speeds, Failure *failure);
