#include "proto/spec/samples.h"

#include <math.h>
#include <stdlib.h>

#include "proto/base/memory.h"

// Differences of this order all but remove a signal that its samples resolve.
enum { NOISE_ORDER = 6, FEWEST_FOR_NOISE = 30 };
static const double MEDIAN_OVER_DEVIATION = 0.6745; // of the magnitude of a normal variable

void samples_append(Samples *samples, double t, double value) {
    size_t count = samples->count++;
    if ((count & (count - 1)) == 0) { // full at every power of two
        samples->t = memory_resize(samples->t, 2 * count + 1, sizeof(double));
        samples->values = memory_resize(samples->values, 2 * count + 1, sizeof(double));
    }
    samples->t[count] = t;
    samples->values[count] = value;
}

void samples_clear(Samples *samples) {
    free(samples->t);
    free(samples->values);
    *samples = (Samples){0};
}

double samples_span(const Samples *samples) {
    return samples->t[samples->count - 1] - samples->t[0];
}

double samples_range(const Samples *samples) {
    double low = INFINITY, high = -INFINITY;
    for (size_t i = 0; i < samples->count; i++) {
        low = fmin(low, samples->values[i]);
        high = fmax(high, samples->values[i]);
    }
    return high - low;
}

// The magnitude of a divided difference, scaled to leave the size of white noise unchanged.
static double roughness(const double *t, const double *values) {
    double sum = 0, squares = 0, span = t[NOISE_ORDER] - t[0];
    for (int i = 0; i <= NOISE_ORDER; i++) {
        double weight = 1;
        for (int j = 0; j <= NOISE_ORDER; j++)
            weight *= i == j ? 1 : span / (t[i] - t[j]);
        sum += weight * (values[i] - values[0]);
        squares += weight * weight;
    }
    return fmax(0, fabs(sum) / sqrt(squares)); // never NaN, so that it can be sorted
}

static int compare_doubles(const void *a, const void *b) {
    return (*(const double *)a > *(const double *)b) - (*(const double *)a < *(const double *)b);
}

// The median passes over the kinks and steps of a clean signal.
double samples_noise(const Samples *samples) {
    if (samples->count < FEWEST_FOR_NOISE)
        return 0;
    size_t count = samples->count - NOISE_ORDER;
    double *sizes = memory_array(count, sizeof *sizes);
    for (size_t i = 0; i < count; i++)
        sizes[i] = roughness(samples->t + i, samples->values + i);
    qsort(sizes, count, sizeof *sizes, compare_doubles);
    double median = sizes[count / 2];
    free(sizes);
    return median / MEDIAN_OVER_DEVIATION;
}
