// On a bent slip wall the velocity is tangential only on average, so a trace of it crosses each
// side. A pressure would do work on that trace and drive currents, the stronger the higher its
// level. These terms, ∫ p v·n and ∫ q u·n, take the trace out of the cells' pressure and
// continuity.
#pragma once

#include "solver/fem/constraints.h"

typedef struct {
    const Space *space;
    struct Seal *items; // for this rank's sides
    int count;
} Seals;

Seals seals_create(const Constraints *constraints);
void seals_destroy(Seals *seals);

void seals_add_residual(const Seals *seals, const Fields *fields, double *rows);
PetscErrorCode seals_flow_matrix(const Seals *seals, MatrixSink sink);
