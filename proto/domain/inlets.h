// The geometry of an `inflow` boundary, which is one or more flat pieces.
#pragma once

#include "proto/domain/domain.h"

// Gives each facet the unit vector along which fluid enters its piece.
void inlet_directions(const Mesh *mesh, Facets facets, double (*directions)[MAX_DIMENSION]);
// Why the facets are no inlet, as the end of a sentence to free(); NULL if they are one.
char *inlet_objection(const Mesh *mesh, Facets facets);
