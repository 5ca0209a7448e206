// A given pressure, or a given traction.
#include "solver/boundary/open.h"

static Load load_pressure(const BoundarySpec *boundary, GivenAt at, Failure *failure) {
    return (Load){.pressure = given_value(boundary->value[0], at, failure)};
}

static Load load_traction(const BoundarySpec *boundary, GivenAt at, Failure *failure) {
    return (Load){.traction = given_vector(boundary->value, at, failure)};
}

static SideFlux flux(const SideSetting *setting, const SidePoint *at) {
    return (SideFlux){.force = vector_add_scaled(open_force(setting, setting->load.pressure, at),
                                                 -vector_length(setting->rest_normal),
                                                 setting->load.traction)};
}

static SideFlux flux_change(const SideSetting *setting, const SidePoint *at, const SidePoint *by) {
    return (SideFlux){.force = open_force_change(setting, setting->load.pressure, at, 0, by)};
}

const BoundaryType PRESSURE_BOUNDARY = {
    .load = load_pressure, .flux = flux, .flux_change = flux_change};

const BoundaryType TRACTION_BOUNDARY = {
    .load = load_traction, .flux = flux, .flux_change = flux_change};
