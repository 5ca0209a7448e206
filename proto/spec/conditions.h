// A spec's `boundaries`.
#pragma once

#include <stdbool.h>

#include "proto/spec/expression.h"

// p = p_c + proximal_resistance Q, where capacitance dp_c/dt = Q - (p_c - distal_pressure) /
// distal_resistance and Q is the outflow, in a plane per unit depth.
typedef struct {
    double proximal_resistance, distal_resistance, capacitance;
    double distal_pressure;
    double initial_pressure; // p_c at t = 0
} WindkesselSpec;

typedef enum {
    BOUNDARY_VELOCITY,
    BOUNDARY_PRESSURE,
    BOUNDARY_TRACTION,
    BOUNDARY_DISPLACEMENT,
    BOUNDARY_WINDKESSEL,
    BOUNDARY_SLIP,
    BOUNDARY_INFLOW,
} BoundaryKind;
// Each kind's key in a spec.
#define BOUNDARY_KEYS                                                                              \
    "velocity", "pressure", "traction", "displacement", "windkessel", "slip", "inflow"

// Whether a kind of condition fixes the flow across an edge, and so can hold inside the domain.
static inline bool boundary_is_wall(BoundaryKind kind) {
    return kind == BOUNDARY_VELOCITY || kind == BOUNDARY_SLIP;
}

// Whether it prescribes the fluid's velocity, or a part of it.
static inline bool boundary_gives_velocity(BoundaryKind kind) {
    return boundary_is_wall(kind) || kind == BOUNDARY_INFLOW;
}

typedef enum { PROFILE_DEVELOPED, PROFILE_PLUG, PROFILE_WOMERSLEY } InflowProfile;

typedef struct {
    const char *name;
    BoundaryKind kind;
    Expression *value[3]; // a pressure or an inflow is value[0]; NULL leaves a component free
    InflowProfile profile;
    WindkesselSpec windkessel;
    double backflow;   // share of the inflowing kinetic energy that is removed; 0 for none
    Expression *where; // NULL: `name` is a group of the mesh, unless `elsewhere`
    bool elsewhere;
} BoundarySpec;
