// The net flow that prescribed velocities bring into the fluid, through this rank's sides.
#pragma once

#include "solver/fem/constraints.h"

typedef struct {
    struct SupplyNode {
        int frame;
        Vector normal; // as side_nodal_normal()
    } * nodes;
    int count;
} Supply;

Supply supply_create(const Constraints *constraints);
void supply_destroy(Supply *supply);
// At the time last set.
double supply_flow(const Supply *supply, const Constraints *constraints);
