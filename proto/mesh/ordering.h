// An order of cells in which neighbours are close together.
#pragma once

#include "proto/mesh/mesh.h"

// The cells that are `chosen`, or all if that is NULL. Release with free().
int *mesh_order_cells(const Mesh *mesh, const bool *chosen, int *count);
