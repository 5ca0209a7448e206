// Ties each `inflow` boundary's profile to the nodes at which it has the say. Every rank has the
// whole of such a boundary.
#pragma once

#include "solver/fem/frames.h"
#include "solver/fem/space.h"

typedef struct {
    int node;         // of the mesh
    Vector normal;    // as side_nodal_normal(), over the whole inlet
    Vector direction; // in which its piece's fluid enters
    Vector velocity;  // that it takes for a unit of speed: along a slip wall, and none on another
} InletNode;

typedef struct {
    const BoundarySpec *boundary;
    Facets facets; // in the order of its section's cells
    Profile *profile;
    double flow;      // at the time last restored
    InletNode *nodes; // those of its section
    int node_count;
} Inlet;

typedef struct {
    Inlet *items;
    int count;
} Inlets;

// Gives the inlets' demands their profiles.
Inlets inlets_create(const Space *space, Frames *frames);
void inlets_destroy(Inlets *inlets);

// `velocities` has what is prescribed at time t, per frame. Makes each inlet's flow exact, whatever
// other conditions do on its rim.
void inlets_restore_flow(Inlets *inlets, const Frames *frames, double t, Vector *velocities);
