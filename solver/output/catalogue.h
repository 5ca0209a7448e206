// solution.xdmf and snapshots.json, the two lists of what the snapshot files hold.
#pragma once

#include <stdint.h>

#include "solver/output/nodal_file.h"

// The first FIELD_COUNT places are the fields', whether the job has them or not.
enum { MAX_SNAPSHOT_ARRAYS = 16 };

typedef struct {
    double t;
    int64_t offsets[MAX_SNAPSHOT_ARRAYS]; // of the arrays in its file; 0 for one that it lacks
    bool missing;                         // the file was removed by hand, so it is not listed
} SnapshotEntry;

typedef struct {
    const Domain *domain;
    bool has_solid;
    NodalArray arrays[MAX_SNAPSHOT_ARRAYS]; // without values
    int extra_count;                        // of those after the fields
    MeshOffsets mesh;
    SnapshotEntry *entries;
    int entry_count;
} Catalogue;

void catalogue_publish(const Catalogue *catalogue, Folder *folder);
