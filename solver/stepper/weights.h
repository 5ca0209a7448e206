// Weights of the polynomial through values at distinct times, which are listed newest first.
#pragma once

// Its value at `t`.
void weights_of_value(int count, const double *times, double t, double *weights);
// Its slope at times[0]: the BDF formula of order count - 1.
void weights_of_slope(int count, const double *times, double *weights);

// Its leading coefficient: the divided difference of the highest level.
void weights_of_difference(int count, const double *times, double *weights);

// How the local error of a BDF step grows with the steps, for a given solution. The formula's
// slope is off in proportion to `slope`. Pressure feels that in full, whereas a field with a time
// derivative of its own feels it over about one step.
typedef struct {
    double slope, value;
} ErrorScale;

// For a step to `t` from the `order` times in `past`.
ErrorScale weights_error_scale(int order, const double *past, double t);
