// A wall that no fluid crosses and that bears no shear, or a plane of symmetry.
//
// Left to itself, the gradient form of the stress would make ∂u/∂n vanish along the wall, which on
// a curved one is not the shear. The rest of the true stress is μ ∇uᵀ n.
#include "solver/boundary/kind.h"

static Hold hold(const BoundarySpec *boundary) {
    (void)boundary;
    return (Hold){.field = FIELD_VELOCITY, .normal = true};
}

static SideFlux flux(const SideSetting *setting, const SidePoint *at) {
    return (SideFlux){.force = vector_scale(-setting->fluid.viscosity, at->sweep)};
}

static SideFlux flux_change(const SideSetting *setting, const SidePoint *at, const SidePoint *by) {
    (void)at;
    return flux(setting, by);
}

static bool is_idle(const Spec *spec, const BoundarySpec *boundary, bool has_background) {
    (void)boundary, (void)has_background;
    return spec->fluid.symmetric_stress;
}

const BoundaryType SLIP_BOUNDARY = {
    .hold = hold, .flux = flux, .flux_change = flux_change, .is_idle = is_idle};
