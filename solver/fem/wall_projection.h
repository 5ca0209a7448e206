// From integrals over the walls to a field that is continuous, and linear on each side.
#pragma once

#include "solver/fem/wall_mesh.h"

// The integrals of the products of a side's linear functions.
typedef struct {
    double at[MAX_SIDE_VERTICES][MAX_SIDE_VERTICES];
} SideMass;

typedef enum {
    PROJECTION_SHARP,  // in L²; exact for a linear field
    PROJECTION_LUMPED, // a mean about each vertex
} Projection;

// `values` come as this rank's integrals of a field against the nodes' quadratic functions, and
// leave as the field at the vertices. `masses` are per side. Collective.
PetscErrorCode wall_project(const WallMesh *walls, const SideMass *masses, Projection projection,
                            Vector *values);
// Sets the middles of the edges from their ends.
void wall_fill_middles(const WallMesh *walls, Vector *values);
