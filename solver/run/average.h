// Integrals over a window of time: that of `output.average`, or a periodic run's latest cycle. A
// steady state is its own average. Every call is collective.
#pragma once

#include "solver/output/means.h"
#include "solver/run/instant.h"

// Only doubles, so that it is a row of an archive.
typedef struct {
    Vector shear;
    double magnitude;
} ShearSums;

typedef struct {
    const Spec *spec;
    Model *model;
    const WallMesh *walls;
    Window window;
    double reached, duration; // the time up to which it has integrated, and over how long
    Vec state;                // NULL if the job has no average
    ShearSums *sums;          // per node of the walls
} Average;

PetscErrorCode average_create(const Spec *spec, Model *model, Average *average);
PetscErrorCode average_release(Average *average);
PetscErrorCode average_archive(Average *average, const Archive *archive);
PetscErrorCode average_rewind(Average *average);

// Adds what the last step, which reaches `now`, has of the window. Tells if that `completes` it.
PetscErrorCode average_add_step(Average *average, Instant *instant, LastStep step, double now,
                                bool *completes);
bool average_is_complete(const Average *average);
// The values are to be freed; an array that the job lacks has none.
PetscErrorCode average_arrays(const Average *average, NodalArray means[MEAN_ARRAY_COUNT]);
