// checkpoint.h5. It has `format`, `t`, `spec` and `mesh` (the origin below), then a group of
// float64 arrays for each part that archives itself. Only rank 0 touches the file.
//
// Values at nodes are in the order of the whole mesh, so any number of ranks can load them. A state
// has velocity (a vector per node), pressure (one per vertex, 0 inside the solid), displacement (a
// vector per node, if there is a solid), and then the boundaries' own unknowns.
//
// `items` lists those arrays, which tells one that is lost from one that the writer did not know.
// The latter keeps the value that it has in a new run, so tuning the solver spoils no stored
// checkpoint. An item without which the answer would be wrong needs a new format.
//
// In format 1, states hold the full pressure. From format 2 on, they lack the System's background.
#pragma once

#include "solver/algebra/archive.h"
#include "solver/fem/model.h"
#include "solver/output/array_file.h"

enum { CHECKPOINT_FORMAT = 2 };

// What a checkpoint belongs to.
typedef struct {
    char *spec; // resolved, as JSON text
    char *mesh; // a fingerprint
    double t;
    int format; // of one that was read
} CheckpointOrigin;

typedef struct {
    MPI_Comm comm;
    const Space *space;
    Archive archive;
    ArrayFile file;
    const char *group;
    char *items; // their paths, each between two newlines
    Failure *failure;
} Checkpoint;

// Reads the origin of the folder's checkpoint, or says why it cannot be used. Not collective.
bool checkpoint_read_origin(const Folder *folder, CheckpointOrigin *origin, Failure *failure);
void checkpoint_origin_clear(CheckpointOrigin *origin);

// Begins a new checkpoint, which replaces the old one at checkpoint_end().
void checkpoint_begin_saving(Checkpoint *checkpoint, MPI_Comm comm, Model *model, Folder *folder,
                             const CheckpointOrigin *origin);
// An array that is lost or damaged sets `failure`, and its operation returns an error.
void checkpoint_begin_loading(Checkpoint *checkpoint, MPI_Comm comm, Model *model, Folder *folder,
                              Failure *failure);
// Serves until the next call.
const Archive *checkpoint_group(Checkpoint *checkpoint, const char *group);
// Drops a new checkpoint that is not `complete`.
void checkpoint_end(Checkpoint *checkpoint, bool complete);
