// solution.xdmf and snapshots.json, the two lists of what the snapshot files hold.
#pragma once

#include <stdint.h>

#include "solver/fem/model.h"
#include "solver/output/folder.h"

typedef struct {
    double t;
    int64_t offsets[MAX_NODAL_ARRAYS]; // of the arrays in its file
    bool missing;                      // the file was removed by hand, so it is not listed
} SnapshotEntry;

typedef struct {
    const Mesh *mesh;
    bool has_solid;
    NodalArray arrays[MAX_NODAL_ARRAYS]; // without values
    int array_count;
    int64_t points_offset, cells_offset, solid_offset;
    SnapshotEntry *entries;
    int entry_count;
} Catalogue;

void catalogue_publish(const Catalogue *catalogue, Folder *folder);
