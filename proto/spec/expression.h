// A value in a spec: a number, or a formula in x, y, z, t, the parameters and the waveforms.
// An expression belongs to its Spec, and to one thread at a time.
#pragma once

#include <stdbool.h>

typedef struct Expression Expression;

// NaN or infinite where the formula is. `at` has a coordinate for each of the mesh's dimensions,
// or is NULL for the origin.
double expression_evaluate(const Expression *expression, const double *at, double t);
bool expression_varies_in_time(const Expression *expression);
bool expression_varies_in_space(const Expression *expression);
bool expression_uses_z(const Expression *expression);
// True if it is 0 everywhere and always.
bool expression_is_zero(const Expression *expression);
