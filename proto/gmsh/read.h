// Reads a Gmsh file as a checked mesh. Each returns NULL after saying why, under "/mesh".
#pragma once

#include "proto/base/diagnostics.h"
#include "proto/mesh/mesh.h"

// The file may have at most MESH_FILE_LIMIT bytes.
Mesh *mesh_read(const char *path, Diagnostics *faults);
Mesh *mesh_parse(const char *bytes, size_t size, Diagnostics *faults);
// Passes cells that a curved edge turns inside out.
Mesh *mesh_parse_folded(const char *bytes, size_t size, Diagnostics *faults);
