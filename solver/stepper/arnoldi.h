// Arnoldi's method on a tangent's step T: an orthonormal basis v, and the small matrix that T
// becomes in it. T v[j] = Σ matrix[j][i] v[i] for j < count, where i goes up to count.
#pragma once

#include <complex.h>

#include "solver/stepper/tangent.h"

enum { ARNOLDI_DEPTH = 40, ARNOLDI_ROWS = ARNOLDI_DEPTH + 1 };

// Its first index is the column, as LAPACK wants.
typedef double SmallMatrix[ARNOLDI_DEPTH][ARNOLDI_ROWS];

typedef struct {
    Tangent *tangent;
    int count;
    Vec basis[ARNOLDI_ROWS], work; // made when first needed
    SmallMatrix matrix;
} Arnoldi; // starts with only the first set

// The small matrix's eigenpairs. A conjugate pair has its real part first, and then the imaginary.
typedef struct {
    double complex values[ARNOLDI_DEPTH];
    SmallMatrix vectors;
    double residuals[ARNOLDI_DEPTH]; // |T x − μ x|, for |x| = 1
} Ritz;

// The first vector is one step from `seed`, divided by its `size`. If that is 0, there is none.
PetscErrorCode arnoldi_start(Arnoldi *arnoldi, Vec seed, double *size, Failure *failure);
// Needs count < ARNOLDI_DEPTH.
PetscErrorCode arnoldi_extend(Arnoldi *arnoldi, Failure *failure);
PetscErrorCode arnoldi_release(Arnoldi *arnoldi);
PetscErrorCode arnoldi_archive(Arnoldi *arnoldi, const Archive *archive);

PetscErrorCode arnoldi_ritz(const Arnoldi *arnoldi, Ritz *ritz);
// Σ weights[j] v[j], for j < count.
PetscErrorCode arnoldi_combine(const Arnoldi *arnoldi, const double *weights, Vec sum);
// Shrinks the basis to the span of `count` Ritz vectors, and its last vector. They are made
// orthonormal, and then give the new basis in terms of the old.
PetscErrorCode arnoldi_restart(Arnoldi *arnoldi, int count, SmallMatrix kept);
