// Whether the flow shears fast enough for the floor of its viscosity law not to matter.
#pragma once

#include "solver/fem/space.h"

// Raises `largest` to the shear rate at the middle of any cell, for as long as it is too slow.
// Collective.
PetscErrorCode shear_range_follow(const Space *space, Vec state, double *largest);
// Once the run is over.
void shear_range_warn(const Space *space, double largest, Warnings *found);
