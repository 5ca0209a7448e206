// The physical groups of a mesh, found by name.
#pragma once

#include "proto/base/diagnostics.h"
#include "proto/mesh/mesh.h"

// Facets or cells: rising, each once.
typedef struct {
    int *items;
    int count;
} Selection;

void groups_clear(Mesh *mesh);

// The members of the groups with that name or, failing that, number. If there are none, says why
// under `pointer`, offering `more_names` beside the groups' own. Release `items` with free().
Selection groups_select(const Mesh *mesh, GroupKind kind, const char *name,
                        const char *const *more_names, size_t more_count, const char *pointer,
                        Diagnostics *faults);
