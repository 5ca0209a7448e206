// The quantities that a spec asks for at every step.
#pragma once

#include "solver/fem/force.h"

typedef struct {
    Assembly *assembly;
    ForceGauge *gauges; // per monitor; used by forces
    double *rows;       // for the residual; NULL if there are no forces
} Monitors;

Monitors monitors_create(Assembly *assembly);
void monitors_destroy(Monitors *monitors);
// As model_monitors().
PetscErrorCode monitors_read(const Monitors *monitors, double t, Vec state, Vec rate,
                             double (*values)[MONITOR_WIDTH]);
