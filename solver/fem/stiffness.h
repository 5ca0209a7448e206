// How stiff each cell of a `stiffened` mesh is.
#pragma once

#include "solver/fem/space.h"

// Per cell of the mesh, set for this rank's fluid cells; NULL unless the mesh is stiffened.
// Collective. Release with free().
double *stiffness_of_cells(const Space *space);
