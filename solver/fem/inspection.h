// Signs that a job is not the problem that its user meant. Every call is collective.
#pragma once

#include "solver/fem/preconditioner.h"
#include "solver/fem/solid_range.h"
#include "solver/fem/traffic.h"

typedef struct {
    const Preconditioner *preconditioner;
    Traffic traffic;
    SolidRange solid_range;
    int steps;
    int given;                                 // a bit for each warning
    double largest_displacement, largest_drop; // so far; the latter of the pressure
    double largest_shear_rate;
} Inspection;

PetscErrorCode inspection_create(const Preconditioner *preconditioner, Inspection *inspection);
PetscErrorCode inspection_destroy(Inspection *inspection);

// As model_inspect() and model_archive().
PetscErrorCode inspection_run(Inspection *inspection, double t, Vec state, Warnings *found);
PetscErrorCode inspection_archive(Inspection *inspection, const Archive *archive);
