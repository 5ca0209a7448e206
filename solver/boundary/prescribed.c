// A velocity or a displacement, by components. One that is left free bears no stress.
#include "solver/boundary/open.h"

static Hold hold_components(Field field, const BoundarySpec *boundary) {
    Hold hold = {.field = field};
    for (int k = 0; k < MAX_DIMENSION; k++) {
        hold.given[k] = boundary->value[k] != NULL;
        hold.values[k] = boundary->value[k];
    }
    return hold;
}

static Hold hold_velocity(const BoundarySpec *boundary) {
    return hold_components(FIELD_VELOCITY, boundary);
}

static Hold hold_displacement(const BoundarySpec *boundary) {
    return hold_components(FIELD_DISPLACEMENT, boundary);
}

static bool is_idle(const Spec *spec, const BoundarySpec *boundary, bool has_background) {
    (void)spec, (void)boundary;
    return !has_background;
}

const BoundaryType VELOCITY_BOUNDARY = {.hold = hold_velocity,
                                        .flux = unloaded_flux,
                                        .flux_change = unloaded_flux_change,
                                        .is_idle = is_idle};

const BoundaryType DISPLACEMENT_BOUNDARY = {.hold = hold_displacement};
