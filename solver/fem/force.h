// The force of the fluid on some of its boundary, or on a section through it.
//
// The fluid's momentum residual, tested with 1 on a boundary's nodes, is the traction that holds
// the discrete solution in balance, and converges twice as fast as the stress itself. A section
// leaves no residual, so there the stress is integrated.
#pragma once

#include "solver/fem/assembly.h"

// The facets are this rank's.
typedef struct {
    bool *nodes;               // per node of the mesh: it is on the walls
    int *entries, entry_count; // this rank's velocities there
    Facets walls, sections;
    Facets neighbours; // they only end on the walls, and the test function spills onto them
} ForceGauge;

ForceGauge force_gauge_create(Assembly *assembly, const Facets *facets);
void force_gauge_destroy(ForceGauge *gauge);
// This rank's part. `rows` holds the residual of the watched cells.
Vector force_gauge_read(const ForceGauge *gauge, const Assembly *assembly, const double *state,
                        const double *rows);
