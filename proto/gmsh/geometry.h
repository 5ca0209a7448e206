// Meshes a spec's `geometry` with Gmsh.
#pragma once

#include <stdatomic.h>
#include <stdbool.h>

#include "proto/spec/spec.h"

// Writes the mesh to `path`, whole or not at all, with regions "fluid" and "solid" and a boundary
// for each named outline. `scale` and `refine` are not applied. Blocks; safe in any thread.
bool geometry_write_mesh(const MeshSpec *spec, const char *path, Diagnostics *faults);
// The same, but fails within moments once another thread sets `*unwanted`.
bool geometry_write_mesh_unless(const atomic_bool *unwanted, const MeshSpec *spec, const char *path,
                                Diagnostics *faults);
