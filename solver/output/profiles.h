// The fields along the spec's lines, as CSV. `fields` are as model_arrays() gives them.
#pragma once

#include "solver/fem/space.h"
#include "solver/output/folder.h"

// profiles.csv, which grows with the snapshots.
typedef struct {
    const Space *space;
    Folder *folder;
    double size; // in bytes; known to rank 0 alone
} Profiles;      // starts with only the first two set

PetscErrorCode profiles_archive(Profiles *profiles, const Archive *archive);
// Drops the rows that are not on record.
void profiles_open(Profiles *profiles);
void profiles_rewind(Profiles *profiles);
void profiles_sync(const Profiles *profiles);

// These are collective.
PetscErrorCode profiles_append(Profiles *profiles, double t, const NodalArray fields[FIELD_COUNT]);
PetscErrorCode profiles_write_mean(const Profiles *profiles, const NodalArray fields[FIELD_COUNT]);
