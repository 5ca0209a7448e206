// Values of a signal at rising times.
#pragma once

#include <stddef.h>

typedef struct { // starts as {0}
    double *t, *values;
    size_t count;
} Samples;

void samples_append(Samples *samples, double t, double value);
void samples_clear(Samples *samples);

// From the first time to the last, and from the lowest value to the highest.
double samples_span(const Samples *samples);
double samples_range(const Samples *samples);
// The standard deviation of any white noise on the values; 0 if they are too few to tell.
double samples_noise(const Samples *samples);
