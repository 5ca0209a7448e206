// A spec's `boundaries`.
#pragma once

#include <stdbool.h>

#include "proto/spec/expression.h"

typedef enum {
    BOUNDARY_VELOCITY,
    BOUNDARY_PRESSURE,
    BOUNDARY_TRACTION,
    BOUNDARY_DISPLACEMENT,
    BOUNDARY_WINDKESSEL,
    BOUNDARY_SLIP,
    BOUNDARY_INFLOW,
    BOUNDARY_RESISTANCE, // also a Windkessel that stores nothing
    BOUNDARY_FLOW_SHARE,
    BOUNDARY_SUPPORT,
} BoundaryKind;
// Each kind's key in a spec.
#define BOUNDARY_KEYS                                                                              \
    "velocity", "pressure", "traction", "displacement", "windkessel", "slip", "inflow",            \
        "resistance", "flow_share", "support"

// Whether a kind of condition fixes the flow across an edge, and so can hold inside the domain.
static inline bool boundary_is_wall(BoundaryKind kind) {
    return kind == BOUNDARY_VELOCITY || kind == BOUNDARY_SLIP;
}

// Whether it prescribes the fluid's velocity, or a part of it.
static inline bool boundary_gives_velocity(BoundaryKind kind) {
    return boundary_is_wall(kind) || kind == BOUNDARY_INFLOW;
}

// Whether it has one pressure, which follows from the flow through the whole of it.
static inline bool boundary_is_outlet(BoundaryKind kind) {
    return kind == BOUNDARY_WINDKESSEL || kind == BOUNDARY_RESISTANCE ||
           kind == BOUNDARY_FLOW_SHARE;
}

// Whether it holds for its boundary as a whole, and not point by point.
static inline bool boundary_is_lumped(BoundaryKind kind) {
    return boundary_is_outlet(kind) || kind == BOUNDARY_INFLOW;
}

// Whether fluid may cross it as it likes.
static inline bool boundary_is_open(BoundaryKind kind) {
    return kind == BOUNDARY_PRESSURE || kind == BOUNDARY_TRACTION || boundary_is_outlet(kind);
}

typedef enum { PROFILE_DEVELOPED, PROFILE_PLUG, PROFILE_WOMERSLEY } InflowProfile;

// p = p_c + proximal_resistance Q, where capacitance dp_c/dt = Q - (p_c - distal_pressure) /
// distal_resistance and Q is the outflow, in a plane per unit depth. A pure resistance is the sum
// of the two.
typedef struct {
    double proximal_resistance, distal_resistance, capacitance;
    double distal_pressure;
    double initial_pressure; // p_c at t = 0
} WindkesselSpec;

typedef struct {
    double share; // of the net flow that the `inflow` and `velocity` boundaries bring in
    // Where the shares make up the whole, one outlet is left to set the level of the pressure.
    bool takes_rest;
} FlowShareSpec;

// σn = −stiffness d − damping ∂d/∂t − pressure n
typedef struct {
    double stiffness, damping;
    bool normal_only;
} SupportSpec;

typedef struct {
    const char *name;
    BoundaryKind kind;
    Expression *value[3]; // a pressure or an inflow is value[0]; NULL leaves a component free
    InflowProfile profile;
    WindkesselSpec windkessel;
    FlowShareSpec flow_share;
    SupportSpec support;
    double backflow;   // share of the inflowing kinetic energy that is removed; 0 for none
    bool developed;    // an open boundary bears the shear of the developed flow that crosses it
    Expression *where; // NULL: `name` is a group of the mesh, unless `elsewhere`
    bool elsewhere;
} BoundarySpec;
