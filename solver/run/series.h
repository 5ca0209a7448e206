// A quantity that is known at the ends of uneven steps, and what it does in between.
#pragma once

#include <stdbool.h>
#include <stddef.h>

typedef struct {
    const double *t, *values; // finite; the times rise, from above 0
    size_t count;             // at least 1
} Series;

typedef struct {
    double low, high;
} Span;

// These are between two times from 0 to the last. The span has the peaks between the samples.
double series_mean(Series series, double from, double to);
Span series_span(Series series, double from, double to);
// Without the samples after `t`, unless that leaves none.
Series series_until(Series series, double t);

typedef struct {
    double amplitude, frequency; // half the span of the last cycle; cycles in a unit of time
} Oscillation;

// False unless the series ends in a cycle that is much like the time before it.
bool series_oscillation(Series series, Oscillation *oscillation);
