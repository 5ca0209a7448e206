// A job's input: found and checked by rank 0 before anything in the folder changes, shared with
// the other ranks, and at last put in the folder so that it stands alone.
#pragma once

#include "proto/domain/domain.h"
#include "solver/output/checkpoint.h"
#include "solver/run/options.h"

typedef struct { // starts as {0}
    Spec *spec;
    Domain *domain;      // rank 0 reads the whole; once that is dealt out, each rank has its part
    bool has_checkpoint; // to resume from
    Diagnostics faults;  // of the spec or its mesh

    // Only rank 0 has these.
    Warnings warnings; // about this run, where the spec's are about the job
    char *mesh_path;
    FILE *mesh_file; // until it is installed
    uint64_t mesh_hash;
    bool mesh_is_temporary;
    CheckpointOrigin origin; // for this run's checkpoints; its spec is the folder's spec.json
} Input;

// Rank 0 only. Either `faults` or `failure` says why the input is refused.
void input_load(Input *input, const Options *options, const Folder *folder, Failure *failure);

// Collective. If the input is `accepted`, every rank then has the spec.
PetscErrorCode input_share(Input *input, bool *accepted, Failure *failure);

// Makes way for the run and writes spec.json and mesh.msh.
void input_install(Input *input, bool resume, Folder *folder);

void input_release(Input *input);
