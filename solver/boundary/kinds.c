#include "solver/boundary/kind.h"

#define ROW(kind, type)                                                                            \
    case kind: {                                                                                   \
        extern const BoundaryType type;                                                            \
        return &(type);                                                                            \
    }

// With no default, a kind that has no row here does not compile.
const BoundaryType *boundary_type(const BoundarySpec *boundary) {
    switch (boundary->kind) {
        ROW(BOUNDARY_VELOCITY, VELOCITY_BOUNDARY)
        ROW(BOUNDARY_PRESSURE, PRESSURE_BOUNDARY)
        ROW(BOUNDARY_TRACTION, TRACTION_BOUNDARY)
        ROW(BOUNDARY_DISPLACEMENT, DISPLACEMENT_BOUNDARY)
        ROW(BOUNDARY_WINDKESSEL, WINDKESSEL_BOUNDARY)
        ROW(BOUNDARY_SLIP, SLIP_BOUNDARY)
        ROW(BOUNDARY_INFLOW, INFLOW_BOUNDARY)
        ROW(BOUNDARY_RESISTANCE, RESISTANCE_BOUNDARY)
        ROW(BOUNDARY_FLOW_SHARE, FLOW_SHARE_BOUNDARY)
        ROW(BOUNDARY_SUPPORT, SUPPORT_BOUNDARY)
    }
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
    return any && !hold->profiled;
}
