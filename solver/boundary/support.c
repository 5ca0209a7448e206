// The tissue around a solid: springs and dampers per unit of undeformed area, and a pressure that
// follows the surface.
#include "solver/boundary/kind.h"

static Load load(const BoundarySpec *boundary, GivenAt at, Failure *failure) {
    return (Load){.pressure = given_value(boundary->value[0], at, failure)};
}

// Linear in the point's values, and so its own derivative.
static SideFlux flux(const SideSetting *setting, const SidePoint *at) {
    const SupportSpec *support = &setting->boundary->support;
    Vector pull = vector_add_scaled(vector_scale(support->stiffness, at->displacement),
                                    support->damping, at->velocity);
    Vector normal = vector_unit(setting->rest_normal);
    if (support->normal_only)
        pull = vector_scale(vector_dot(pull, normal), normal);
    return (SideFlux){.force = vector_add_scaled(vector_scale(setting->load.pressure, at->normal),
                                                 vector_length(setting->rest_normal), pull)};
}

static SideFlux flux_change(const SideSetting *setting, const SidePoint *at, const SidePoint *by) {
    (void)at;
    return flux(setting, by);
}

const BoundaryType SUPPORT_BOUNDARY = {.load = load, .flux = flux, .flux_change = flux_change};
