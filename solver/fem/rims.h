// Where a given velocity loses a node to another condition, as a flat inflow does to a no-slip
// wall, it would lose that node's share of its flow too. The middles of the sides there make up for
// it.
#pragma once

#include "solver/fem/frames.h"
#include "solver/fem/space.h"

typedef struct {
    struct Rim *items;
    int count;
} Rims;

Rims rims_create(const Space *space, const Frames *frames);
void rims_destroy(Rims *rims);

// `velocities` has what is prescribed at time t, per frame.
void rims_restore_flow(const Rims *rims, const Space *space, const Frames *frames, double t,
                       Vector *velocities);
