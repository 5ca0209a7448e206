// The fluid that has crossed each open boundary, which tells the inlets from the outlets. Every
// call that returns an error code is collective.
#pragma once

#include "solver/algebra/archive.h"
#include "solver/element/side.h"
#include "solver/fem/space.h"

typedef struct {
    double entering, leaving;
    double energy,
        cross_energy; // kinetic, per unit of density: of what enters, and of its cross flow
} Crossing;

typedef struct {
    const Space *space;
    struct OpenSide *sides; // this rank's
    int side_count;
    Crossing *now, *so_far; // per boundary of the spec: rates, and their integrals over time
    double *sizes;          // per boundary: of its largest side
    double t;
} Traffic;

PetscErrorCode traffic_create(const Space *space, Traffic *traffic);
void traffic_destroy(Traffic *traffic);
PetscErrorCode traffic_archive(Traffic *traffic, const Archive *archive);

// Counts an accepted step.
PetscErrorCode traffic_advance(Traffic *traffic, double t, Vec state);
// Whether nearly all that has crossed the boundary has entered.
bool traffic_is_inlet(const Traffic *traffic, size_t boundary);
// As model_find_backflow().
PetscErrorCode traffic_find_backflow(Traffic *traffic, Vec state, const BoundarySpec **outlet);
