// The cells' Jacobian for a rigid fluid in space, applied in single precision: several times as
// fast as a Volume does it, and good to six digits, which is more than a Krylov method needs
// between exact residuals. Nothing here communicates.
#pragma once

#include "solver/fem/space.h"

typedef struct Tangent Tangent;
struct Tangent {
    void (*destroy)(Tangent *tangent);
    // All arrays are local ones.
    void (*set_state)(Tangent *tangent, const double *state);
    void (*add_change)(const Tangent *tangent, double shift, const double *direction, double *rows);
};

// NULL if the job has terms that this lacks, or no use for it.
Tangent *tangent_create(const Space *space);

// One for each build of tangent_kernels.c.
typedef Tangent *TangentMaker(const Space *space);
TangentMaker tangent_baseline, tangent_avx2, tangent_avx512;

// For those: the map from the reference simplex at a point of a cell's rule.
typedef struct {
    double inverse[MAX_DIMENSION][MAX_DIMENSION], determinant;
} TangentMap;
TangentMap tangent_map(const Space *space, int cell, int point);
