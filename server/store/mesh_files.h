// Meshes on disk: uploads in DATA/meshes, and what Gmsh made lately in JOBS/.meshed, so
// that a sweep over one geometry meshes it once. A job's folder has its own link or copy.
// Everything but the path blocks and is safe in any thread. On failure errno holds the cause.
#pragma once

#include <stdatomic.h>

#include "proto/spec/spec.h"
#include "server/settings.h"

// Creates both folders, and forgets what an earlier Gmsh made.
bool mesh_files_prepare(const Settings *settings);

char *mesh_file_path(const Settings *settings, const char *id); // release with free()
bool mesh_file_save(const Settings *settings, const char *id, const char *bytes, size_t size);
bool mesh_file_remove(const Settings *settings, const char *id);

// Writes the mesh of the spec's geometry to `path`, or lists the faults. Gives up once another
// thread sets `*unwanted`.
bool mesh_file_generate(const Settings *settings, const Spec *spec, const char *path,
                        const atomic_bool *unwanted, Diagnostics *faults);
