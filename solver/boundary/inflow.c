// A given flow rate. solver/inflow/ finds the velocities that carry it.
#include "solver/boundary/kind.h"

static Hold hold(const BoundarySpec *boundary) {
    (void)boundary;
    return (Hold){.field = FIELD_VELOCITY, .given = {true, true, true}, .profiled = true};
}

const BoundaryType INFLOW_BOUNDARY = {.hold = hold};
