// Connected bodies of fluid whose normal velocity is prescribed all round. Nothing sets the level
// of their pressure, so it is given zero mean.
//
// One pressure of each is fixed in the matrix, and its continuity equation follows from the others
// once the small net inflow that interpolated boundary values leave is spread evenly.
//
// Every call is collective.
#pragma once

#include "solver/fem/constraints.h"
#include "solver/fem/leak.h"

// How the velocity at one node of one side carries fluid out of an enclosure.
typedef struct {
    int enclosure, frame;
    Vector normal; // the node's share of the side
    int boundary;
} Opening;

typedef struct {
    const Space *space;
    int count;
    int *of_vertex; // per vertex of the mesh: its enclosure, or -1
    double *volumes;
    Vector *centroids;
    double *sums;      // work space, one per enclosure
    Leak leak;         // the worst, at the latest check
    Opening *openings; // of this rank's sides
    int opening_count;
    struct EnclosedPressure {
        int entry, enclosure;
        double mass; // the integral of its basis function
    } * pressures;   // the owned ones
    int pressure_count;
} Enclosures;

PetscErrorCode enclosures_create(Constraints *constraints, Enclosures *enclosures);
void enclosures_destroy(Enclosures *enclosures);

// Measures the leak of the boundary values last set, and fails if that is not to be tolerated.
PetscErrorCode enclosures_check_inflow(Enclosures *enclosures, const Constraints *constraints,
                                       double t, Failure *failure);
// Both take owned entries.
PetscErrorCode enclosures_balance_rows(const Enclosures *enclosures, double *rows);
PetscErrorCode enclosures_remove_mean(const Enclosures *enclosures, double *values);
