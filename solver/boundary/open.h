// The terms that kinds of boundary share, each beside its derivative.
#pragma once

#include "solver/boundary/kind.h"

static inline bool open_bears_shear(const BoundarySpec *boundary, Fluid fluid) {
    return boundary->developed && fluid.symmetric_stress;
}

// A pressure that follows the surface, the shear of a developed flow, and the drags on fluid that
// enters.
Vector open_force(const SideSetting *setting, double pressure, const SidePoint *at);
Vector open_force_change(const SideSetting *setting, double pressure, const SidePoint *at,
                         double pressure_change, const SidePoint *by);

double open_outflow(const SidePoint *at);
double open_outflow_change(const SidePoint *at, const SidePoint *by);

// Where nothing is given but the fluid ends: only the background is borne.
SideFlux unloaded_flux(const SideSetting *setting, const SidePoint *at);
SideFlux unloaded_flux_change(const SideSetting *setting, const SidePoint *at, const SidePoint *by);
