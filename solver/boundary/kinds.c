#include "solver/boundary/kind.h"

// With no default, a kind that has no row here does not compile.
const BoundaryType *boundary_type(const BoundarySpec *boundary) {
    // clang-format off
    switch (boundary->kind) {
    case BOUNDARY_VELOCITY:     return &VELOCITY_BOUNDARY;
    case BOUNDARY_PRESSURE:     return &PRESSURE_BOUNDARY;
    case BOUNDARY_TRACTION:     return &TRACTION_BOUNDARY;
    case BOUNDARY_DISPLACEMENT: return &DISPLACEMENT_BOUNDARY;
    case BOUNDARY_WINDKESSEL:   return &WINDKESSEL_BOUNDARY;
    case BOUNDARY_SLIP:         return &SLIP_BOUNDARY;
    }
    // clang-format on
    __builtin_unreachable();
}

Hold boundary_hold(const BoundarySpec *boundary) {
    const BoundaryType *type = boundary_type(boundary);
    return type->hold ? type->hold(boundary) : (Hold){0};
}

bool hold_is_still(const Hold *hold) {
    bool any = hold->normal;
    for (int k = 0; k < MAX_DIMENSION; k++) {
        if (hold->values[k] && !expression_is_zero(hold->values[k]))
            return false;
        any |= hold->given[k];
    }
    return any;
}
