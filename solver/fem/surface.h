// Integrals over this rank's sides on the boundaries and on the interface with the solid, and the
// equations of the boundaries' own unknowns.
#pragma once

#include "solver/fem/background.h"

typedef struct Surface Surface;

Surface *surface_create(const Constraints *constraints, const Background *background);
void surface_destroy(Surface *surface);

void surface_set_time(Surface *surface, double t, Failure *failure);
void surface_add_residual(const Surface *surface, const Fields *fields, double *rows);
PetscErrorCode surface_flow_matrix(const Surface *surface, const Fields *fields, MatrixSink sink);

// Gives the own unknowns of a local array their values at t = 0.
void surface_initial_state(const Surface *surface, double *state);
