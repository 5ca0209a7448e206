// A job's equations, discretised on this rank's part of the mesh. Every call is collective.
#pragma once

#include "proto/domain/domain.h"
#include "solver/algebra/archive.h"
#include "solver/algebra/system.h"
#include "solver/fem/leak.h"

typedef struct Model Model;
typedef struct Space Space;
typedef struct WallShear WallShear;

enum { MONITOR_WIDTH = MAX_DIMENSION }; // the most components that a monitor has

// Every rank passes the same spec and its own part of the domain, which must outlive the model.
PetscErrorCode model_create(MPI_Comm comm, const Spec *spec, const Domain *domain, Model **model);
PetscErrorCode model_destroy(Model **model);
const System *model_system(const Model *model);
const Space *model_space(const Model *model);
const WallShear *model_wall_shear(const Model *model);

// The state at t = 0. `impulsive` is set to a boundary whose velocity or displacement disagrees
// with it, or whose load strikes an unstressed solid; or to NULL.
PetscErrorCode model_initial_state(Model *model, Vec state, const BoundarySpec **impulsive,
                                   Failure *failure);
// See traps.h.
PetscErrorCode model_traps_fluid(const Model *model, bool *traps);
// Sets the solid's velocity to zero, so that a step from this guess leaves the solid in place.
PetscErrorCode model_halt_solid(const Model *model, Vec state);
// One row per monitor of the spec, the same on every rank.
PetscErrorCode model_monitors(Model *model, double t, Vec state, Vec rate,
                              double (*values)[MONITOR_WIDTH]);
// An outlet without `backflow` through which fluid is entering, or NULL: a likely cause of failure.
PetscErrorCode model_find_backflow(Model *model, Vec state, const BoundarySpec **outlet);
// Adds to `found` what an accepted state calls for, each warning once in a job.
PetscErrorCode model_inspect(Model *model, double t, Vec state, Warnings *found);
// What the model remembers from one step to the next.
PetscErrorCode model_archive(Model *model, const Archive *archive);
// The worst, at the time of the latest solve.
Leak model_leak(const Model *model);

// A result, with a row for each node of this rank's mesh. A vector has three columns in any
// geometry.
typedef struct {
    const char *name;
    int columns;
    double *values;
} NodalArray;

// The fields' arrays, without their values. Returns how many. Not collective.
int model_array_names(const Model *model, NodalArray arrays[FIELD_COUNT]);
// The same with values, which are to be freed, from a state that has its background. They are set
// at the nodes of this rank's cells.
PetscErrorCode model_arrays(const Model *model, double t, Vec state,
                            NodalArray arrays[FIELD_COUNT]);
