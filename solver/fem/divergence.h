// The divergence of a rigid fluid's velocity, as a matrix B in single precision. Its transpose is
// the gradient of the pressure. Every call that returns a PetscErrorCode is collective.
#pragma once

#include "solver/element/sample.h"
#include "solver/fem/subset.h"
#include "solver/linear/incomplete.h"

typedef struct {
    const Constraints *constraints;
    Subset velocities, pressures;
    int *sliders, slider_count; // the velocities that are held in some directions only
    // Of this rank's cells, with nothing in held directions, and in multiples of `scale`.
    Pattern pattern;
    Quad *values;
    double scale;
    // Per velocity: its lumped mass, and the force that a uniform pressure of 1 leaves on it. That
    // is zero except on open boundaries.
    double *masses;
    Vector *exposures;
} Divergence;

PetscErrorCode divergence_create(const Constraints *constraints, Divergence *divergence);
PetscErrorCode divergence_destroy(Divergence *divergence);

// What is left of a vector at a velocity's node without its held directions.
Vector divergence_free_part(const Divergence *divergence, int velocity, Vector vector);
void divergence_hold_sliders(const Divergence *divergence, Quad *velocities);

// Both give the part of this rank's cells, at ghosts too. The second takes the pressures less a
// level, and is in multiples of `scale`.
void divergence_apply(const Divergence *divergence, const Quad *velocities, double *rows);
void divergence_transpose(const Divergence *divergence, const double *pressures, double level,
                          Quad *forces);

// The part of this rank's cells in the diagonal of B W Bᵀ, with a weight at each velocity.
void divergence_diagonal(const Divergence *divergence, const double *weights, double *diagonal);

static inline Quad quad_of(Vector vector) {
    return (Quad){(float)vector.at[0], (float)vector.at[1], (float)vector.at[2]};
}

static inline Vector quad_vector(Quad quad) {
    return (Vector){{quad[0], quad[1], quad[2]}};
}
