// The fluid's traction at the quadrature points of sides whose geometry is worked out once.
#pragma once

#include "solver/element/side.h"
#include "solver/fem/space.h"

typedef struct {
    const Space *space;
    Facets facets;                   // of this rank's fluid cells
    Basis (*bases)[MAX_SIDE_POINTS]; // per side of the simplex
    struct TractionPoint *points;    // those of each facet in turn
} TractionSides;

// Per point, and times its area.
typedef struct {
    Vector solved[MAX_SIDE_POINTS];  // σn as the cells' equations have it
    Vector shear[MAX_SIDE_POINTS];   // the tangential part of what a wall feels
    Vector normals[MAX_SIDE_POINTS]; // deformed
} SideTractions;

// Takes over `facets`.
TractionSides traction_sides_create(const Space *space, Facets facets);
void traction_sides_destroy(TractionSides *sides);
// `state` is a local array.
void side_tractions(const TractionSides *sides, int index, const double *state,
                    SideTractions *found);
