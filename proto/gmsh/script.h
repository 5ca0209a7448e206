// The Gmsh script for a geometry that shapes_check() has passed. It holds numbers only, since
// Gmsh's language can run commands.
#pragma once

#include "proto/spec/spec.h"

// About how many triangles the script will give.
double script_cell_estimate(const MeshSpec *spec);

// The mesh has a nameless group for each surface, and one for all curves. Release with free().
char *script_write(const MeshSpec *spec);
