// Which directions of a vector are prescribed at each node.
//
// A node's frame is an orthonormal basis in which every axis is either held or free. Vectors keep
// their x, y and z; only the rows of the linear systems are turned into the frames.
#pragma once

#include "solver/boundary/kind.h"
#include "solver/inflow/profile.h"

// A multiple of the speed at one node of an inlet's section.
typedef struct {
    Profile *profile;
    int node;
    double factor;
} Profiled;

// A wish that a vector agrees with a given one along a direction, at one node.
typedef struct {
    int node;
    int rank;         // lower ones are met first, and then earlier ones
    Vector direction; // a unit vector, unless it is a share
    bool is_share;    // of a normal, which is added up with those that point about the same way
    // Its condition gives every component. Beside an inclined wall it then sets the part along the
    // wall, whichever way the axes point.
    bool is_whole;
    Field field;                             // of the given vector
    const Expression *values[MAX_DIMENSION]; // its components; NULL for zero
    Profiled profiled;                       // instead, if it has a profile
    const BoundarySpec *boundary;            // NULL for the axis
} Demand;

typedef struct { // starts as {0}
    Demand *items;
    size_t count;
} Demands;

typedef struct {
    int count; // of the demands that are met
    Demand demands[MAX_DIMENSION];
    int axis_of[MAX_DIMENSION]; // per demand: the axis that it adds to those before it
    Vector axes[MAX_DIMENSION];
    bool held[MAX_DIMENSION]; // per axis
    bool turned;              // otherwise the axes are x, y and z
} Frame;

typedef struct {
    int dimension;
    Frame *items;
    int count;
    int *of_node; // per node of the mesh: its place in `items`, or -1
} Frames;

void demands_add(Demands *demands, Demand demand);
// What it asks for along its direction, and whether that is always zero.
double demand_value(const Demand *demand, GivenAt at, Failure *failure);
bool demand_is_zero(const Demand *demand);

// Meets the demands whose directions differ from those already met by more than the angle whose
// sine is given. Takes over `demands`.
Frames frames_create(const Mesh *mesh, Demands *demands, double least_sine);
void frames_destroy(Frames *frames);

static inline const Frame *frames_at(const Frames *frames, int node) {
    return frames->of_node[node] < 0 ? NULL : &frames->items[frames->of_node[node]];
}

static inline int frame_node(const Frame *frame) {
    return frame->demands[0].node;
}

// The vector with these values for the demands, changed in its held directions only.
Vector frame_impose(const Frame *frame, const double *values, Vector vector);
// To the components along its axes, and back. They lie `stride` apart.
void frame_turn_in(const Frame *frame, int dimension, double *components, int stride);
void frame_turn_out(const Frame *frame, int dimension, double *components);
