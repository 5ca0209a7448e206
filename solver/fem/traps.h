// Fluid that an elastic wall bounds, and that no open boundary lets in or out. It keeps its volume,
// which sets its pressure: a mode that never decays, and that the steady equations leave free.
#pragma once

#include "solver/fem/enclosures.h"

// Collective.
PetscErrorCode traps_find(const Enclosures *enclosures, bool *found);
