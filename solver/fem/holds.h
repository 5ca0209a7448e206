// Who has the say at each node of the boundary, where several conditions may meet. A rank has
// frames only at the nodes that its part of the mesh surrounds.
#pragma once

#include "solver/fem/frames.h"
#include "solver/fem/space.h"

// The ranks of the demands on the velocity.
typedef enum {
    HELD_BY_AXIS,
    HELD_BY_STILL_SOLID,
    HELD_BY_MOVING_SOLID,
    HELD_BY_STILL_WALL,
    HELD_BY_PIN, // the fluid's boundary stays in place, and so does a solid with no say of its own
    HELD_BY_MOVING_FLUID,
    HELD_BY_INFLOW, // which can make up for any node that it loses
} HeldBy;

// Of the velocity, which in the solid may follow from a given displacement.
Frames holds_on_velocity(const Space *space);

// Of the fluid's mesh, which keeps the shape of the fluid's outer boundary. It slides along a flat
// slip wall, and along any flat boundary on which a solid moves; `stretches` gets, per boundary of
// the spec, whether that is so. Collective.
Frames holds_on_mesh(const Space *space, const Frames *velocity, bool *stretches);

// A side whose free components neither lie along it nor include its normal.
bool holds_side_askew(const Space *space, const BoundarySpec *boundary, Facet facet);
