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

// Writes the mesh, and drops the snapshots that are not on record. The output times up to
// `covered` were dealt with by an earlier run.
PetscErrorCode snapshots_open(Snapshots *snapshots, double covered);
// Drops them all, for a run that begins again.
void snapshots_rewind(Snapshots *snapshots);

// Whether a run that has reached `now` owes a snapshot, and for which time.
bool snapshots_due(const Snapshots *snapshots, double now, double *t);
// Writes the one that is due. `state` holds the full pressure. The extras are any of the declared
// arrays, with values at the nodes that this rank owns.
PetscErrorCode snapshots_write(Snapshots *snapshots, Vec state, const NodalArray *extras,
                               int extra_count);
// Brings the lists up to date and makes everything survive a power cut.
void snapshots_sync(Snapshots *snapshots);
void snapshots_close(Snapshots *snapshots);
