// Whether a stored job's mesh is that of its geometry. Release 1.0.0 could give a job whose
// geometry has formulas the mesh of an earlier one with other parameters. Everything here blocks.
#pragma once

#include <stdatomic.h>

// Both return NULL if the job can be trusted, and otherwise why not, to be freed. They may run
// Gmsh.

// Leaves the folder as it is. The file `scratch` is made and removed.
char *mesh_audit(const char *folder, const char *scratch);

// For a job that is to run. One with no checkpoint starts afresh, so it is given the right mesh.
// Gives up once another thread sets `*unwanted`.
char *mesh_audit_and_mend(const char *folder, const atomic_bool *unwanted);
