// The lists of what the HDF5 files hold: XDMF for ParaView, and snapshots.json.
#pragma once

#include <stdint.h>

#include "solver/output/means.h"
#include "solver/output/nodal_file.h"
#include "solver/output/wall_sides.h"

// The first FIELD_COUNT places are the fields', whether the job has them or not.
enum { MAX_SNAPSHOT_ARRAYS = 16 };

typedef struct {
    double t;
    int64_t offsets[MAX_SNAPSHOT_ARRAYS]; // of the arrays in its file; 0 for one that it lacks
    bool missing;                         // the file was removed by hand, so it is not listed
} SnapshotEntry;

typedef struct {
    Window window;
    int64_t offsets[MEAN_ARRAY_COUNT]; // all 0 if there is no average
} AverageListing;

typedef struct {
    const Domain *domain;
    bool has_solid;
    NodalArray arrays[MAX_SNAPSHOT_ARRAYS]; // without values
    int extra_count;                        // of those after the fields
    MeshOffsets mesh;
    WallListing walls;
    AverageListing average;
    SnapshotEntry *entries;
    int entry_count;
} Catalogue;

// solution.xdmf and snapshots.json.
void catalogue_publish(const Catalogue *catalogue, Folder *folder);
// average.xdmf.
void catalogue_publish_average(const Catalogue *catalogue, Folder *folder);
