// The first terms of the Fourier series of a curve.
#pragma once

#include "proto/spec/spline.h"

typedef struct Harmonics Harmonics;

// Keeps what has at most `cycles` cycles from the first knot to the last. A curve that is no cycle
// is made one by its mirror image, so that it starts and ends level.
Harmonics *harmonics_fit(const Samples *knots, const Spline *curve, bool cyclic, int cycles);
void harmonics_free(Harmonics *harmonics);
double harmonics_evaluate(const Harmonics *harmonics, double t);
