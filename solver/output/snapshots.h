// The fields at the spec's output times, one file each. Every call is collective.
#pragma once

#include "solver/fem/model.h"
#include "solver/output/catalogue.h"
#include "solver/output/journal.h"

typedef struct {
    const Spec *spec;
    const Domain *domain;
    Model *model;
    Journal *journal;

    Catalogue catalogue;
    int listed, synced; // how many entries are in the published lists, and safely on disk
    size_t next_time;   // in spec->output.times
} Snapshots;            // starts with only the first four set

// Lets snapshots have an array beyond the fields. Comes before all else; `name` must stay valid.
void snapshots_declare(Snapshots *snapshots, const char *name, int columns);

// What is on record; valid before snapshots_open().
PetscErrorCode snapshots_archive(Snapshots *snapshots, const Archive *archive);

// Writes the mesh and its walls, and drops the snapshots that are not on record. The output times
// up to `covered` were dealt with by an earlier run.
PetscErrorCode snapshots_open(Snapshots *snapshots, const WallMesh *walls, double covered);
// Drops them all, for a run that begins again.
void snapshots_rewind(Snapshots *snapshots);

// Whether a run that has reached `now` owes a snapshot, and for which time.
bool snapshots_due(const Snapshots *snapshots, double now, double *t);
// Writes the one that is due. The arrays are FIELD_COUNT for the fields and then the declared ones;
// one without values is left out.
PetscErrorCode snapshots_write(Snapshots *snapshots, const NodalArray *arrays);
// Replaces the average, which is listed beside the snapshots.
PetscErrorCode snapshots_write_average(Snapshots *snapshots, Window window,
                                       const NodalArray means[MEAN_ARRAY_COUNT]);
// Brings the lists up to date and makes everything survive a power cut.
void snapshots_sync(Snapshots *snapshots);
void snapshots_close(Snapshots *snapshots);
