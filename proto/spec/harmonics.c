#include "proto/spec/harmonics.h"

#include <complex.h>
#include <math.h>
#include <stdlib.h>

#include "proto/base/memory.h"

// Uneven samples are replaced by at least this many even ones.
enum { FEWEST_POINTS = 4096 };
// Times that were rounded to this share of their spacing still count as even.
static const double EVEN = 1e-2;

struct Harmonics {
    double start, frequency; // in radians
    int count;
    double complex terms[]; // count + 1
};

static bool is_even(const Samples *knots) {
    double spacing = samples_span(knots) / (double)(knots->count - 1);
    for (size_t i = 0; i < knots->count; i++)
        if (fabs(knots->t[i] - knots->t[0] - (double)i * spacing) > EVEN * spacing)
            return false;
    return true;
}

// By the trapezoidal rule, which on even samples is their discrete Fourier transform.
Harmonics *harmonics_fit(const Samples *knots, const Spline *curve, bool cyclic, int cycles) {
    int count = cyclic ? cycles : 2 * cycles;
    double span = samples_span(knots), angle = cyclic ? 2 * M_PI : M_PI;
    Harmonics *harmonics =
        memory_array(1, sizeof *harmonics + (count + 1) * sizeof(double complex));
    *harmonics = (Harmonics){knots->t[0], angle / span, count};
    size_t steps = is_even(knots) ? knots->count - 1 : FEWEST_POINTS + knots->count;
    for (size_t i = 0; i <= steps; i++) {
        double share = (double)i / (double)steps, weight = i == 0 || i == steps ? 0.5 : 1;
        double complex turn = cexp(-I * angle * share);
        double complex term =
            weight / (double)steps * spline_evaluate(curve, knots->t[0] + share * span);
        for (int k = 0; k <= count; k++, term *= turn)
            harmonics->terms[k] += (k ? 2 : 1) * (cyclic ? term : creal(term));
    }
    return harmonics;
}

void harmonics_free(Harmonics *harmonics) {
    free(harmonics);
}

double harmonics_evaluate(const Harmonics *harmonics, double t) {
    double complex turn = cexp(I * harmonics->frequency * (t - harmonics->start)), sum = 0;
    for (int k = harmonics->count; k >= 0; k--)
        sum = sum * turn + harmonics->terms[k];
    return creal(sum);
}
