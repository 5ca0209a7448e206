// The Gmsh script for a geometry that shapes_check() has passed. It holds numbers only, since
// Gmsh's language can run commands.
#pragma once

#include "proto/spec/spec.h"

// The mesh has a nameless group for each of Gmsh's bodies, and others for their borders. Release
// with free().
char *script_write(const MeshSpec *spec);
