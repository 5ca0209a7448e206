// Incomplete LU factors, without fill, of a scalar matrix that acts alike on each component of a
// vector field. One pass over them serves all components. Nothing here communicates.
#pragma once

#include <stdbool.h>

#include "solver/lu/pattern.h"

// A vector at a node, with a fourth component of zero.
typedef float Quad __attribute__((vector_size(4 * sizeof(float))));

typedef struct Incomplete Incomplete;

// The pattern has sorted rows that hold their diagonals, and must outlive the factors.
Incomplete *incomplete_create(const Pattern *pattern);
void incomplete_destroy(Incomplete *factors);

// `values` lie as the pattern's columns do, and are overwritten.
void incomplete_factor(Incomplete *factors, float *values);
void incomplete_solve(const Incomplete *factors, Quad *vector);
