// A curve through samples, with two continuous derivatives. It is their cubic spline, except
// around pieces where that would swing wide of them.
#pragma once

#include <stdbool.h>

#include "proto/spec/samples.h"

typedef struct Spline Spline;

// The knots must outlive it. If they are a cycle, the last repeats the first. NULL on overflow.
Spline *spline_fit(const Samples *knots, bool cyclic);
void spline_free(Spline *spline);
// Whether it differs from the cubic spline anywhere.
bool spline_is_tamed(const Spline *spline);
// The first value holds before the knots, and the last one after them.
double spline_evaluate(const Spline *spline, double t);
