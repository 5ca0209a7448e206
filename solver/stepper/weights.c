// Lagrange polynomials on uneven times.
#include "solver/stepper/weights.h"

void weights_of_value(int count, const double *times, double t, double *weights) {
    for (int j = 0; j < count; j++) {
        weights[j] = 1;
        for (int i = 0; i < count; i++)
            if (i != j)
                weights[j] *= (t - times[i]) / (times[j] - times[i]);
    }
}

void weights_of_slope(int count, const double *times, double *weights) {
    weights_of_value(count - 1, times + 1, times[0], weights + 1);
    weights[0] = 0;
    for (int j = 1; j < count; j++) {
        weights[0] += 1 / (times[0] - times[j]);
        weights[j] /= times[j] - times[0];
    }
}

void weights_of_difference(int count, const double *times, double *weights) {
    for (int j = 0; j < count; j++) {
        weights[j] = 1;
        for (int i = 0; i < count; i++)
            if (i != j)
                weights[j] /= times[j] - times[i];
    }
}

ErrorScale weights_error_scale(int order, const double *past, double t) {
    double product = 1, shift = 0;
    for (int j = 0; j < order; j++) {
        product *= t - past[j];
        shift += 1 / (t - past[j]);
    }
    return (ErrorScale){.slope = product, .value = product / shift};
}
