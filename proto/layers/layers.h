// Thin cells along the walls of a geometry. The fluid's mesh is pushed back from them, and the gap
// is filled with prisms, cut into simplices. No boundary changes its shape or its names.
#pragma once

#include <stdatomic.h>

#include "proto/base/diagnostics.h"
#include "proto/mesh/mesh.h"
#include "proto/spec/mesh_source.h"

// A new mesh, or NULL after a fault. `mesh` has a region "fluid" and no folded cell. The work ends
// early once `*unwanted` is true, unless that is NULL.
Mesh *layers_insert(const Mesh *mesh, const MeshSpec *spec, const atomic_bool *unwanted,
                    Diagnostics *faults);
