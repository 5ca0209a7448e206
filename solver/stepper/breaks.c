// A sample that the cubic through the four before it misses by far more than usual marks a break,
// which bisection then pins down.
#include "solver/stepper/breaks.h"

#include <float.h>
#include <math.h>
#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "proto/base/memory.h"
#include "solver/stepper/weights.h"

enum { CUBIC = 4, MOST_FOUND = 5000 };
static const double UNUSUAL = 8;
// Breaks this close are one, as shares of the run. A kink is located far less sharply than a jump.
static const double SAME_JUMP = 1e-9, SAME_KINK = 4e-5;

Breaks breaks_declared(double end, const double *declared, size_t count) {
    Breaks breaks = {end, .times = memory_array(count + MOST_FOUND + 1, sizeof(double))};
    for (size_t i = 0; i < count && declared[i] < end; i++)
        breaks.times[breaks.count++] = declared[i];
    breaks.times[breaks.count++] = end;
    return breaks;
}

static void add(Breaks *breaks, double t, double same) {
    size_t place = 0;
    while (breaks->times[place] < t - same * breaks->end)
        place++;
    if (breaks->times[place] <= t + same * breaks->end || breaks->found == MOST_FOUND)
        return;
    memmove(&breaks->times[place + 1], &breaks->times[place],
            (breaks->count - place) * sizeof *breaks->times);
    breaks->times[place] = t;
    breaks->count++;
    breaks->found++;
}

// The shortest decimal within `margin`, which is most likely what the user wrote.
static double tidy(double t, double margin) {
    for (int digits = 1; digits < DBL_DECIMAL_DIG; digits++) {
        char text[32];
        snprintf(text, sizeof text, "%.*g", digits, t);
        double rounded = strtod(text, NULL);
        if (fabs(rounded - t) <= margin)
            return rounded;
    }
    return t;
}

// Follows the half with the larger change, which holds the jump if there is one worth the name.
static bool add_jump(Breaks *breaks, const Signal *signal, double low, double high) {
    double left = signal_value(signal, low), right = signal_value(signal, high);
    double first_change = fabs(right - left);
    while (high - low > 2 * DBL_EPSILON * high) {
        double middle = (low + high) / 2, value = signal_value(signal, middle);
        if (fabs(value - left) > fabs(right - value)) {
            high = middle;
            right = value;
        } else {
            low = middle;
            left = value;
        }
        if (!(fabs(right - left) > 1e-3 * first_change) || high < SAME_JUMP * breaks->end)
            return false;
    }
    double t = tidy(high, 4 * DBL_EPSILON * high);
    if (signal_break(signal, t, breaks->end) > BREAK_JUMP)
        return false;
    add(breaks, t, SAME_JUMP);
    return true;
}

// Where the signal leaves the cubic through the samples up to number `last` by more than `noise`.
static void add_kink(Breaks *breaks, const Signal *signal, const double *values, int last,
                     double spacing, double noise) {
    static const double nodes[CUBIC] = {0, -1, -2, -3};
    double low = 0, high = 1, weights[CUBIC];
    while (high - low > 1e-10) {
        double middle = (low + high) / 2, miss = signal_value(signal, (last + middle) * spacing);
        weights_of_value(CUBIC, nodes, middle, weights);
        for (int j = 0; j < CUBIC; j++)
            miss -= weights[j] * values[last - j];
        *(fabs(miss) > noise ? &high : &low) = middle;
    }
    double t = (last + low) * spacing;
    Break kind = signal_break(signal, t, breaks->end);
    bool blunt = (int)kind + (int)signal->kind > BREAK_JUMP + 1; // only its curvature jumps
    if (kind <= BREAK_KINK)
        add(breaks, tidy(t, (blunt ? 1e-2 : 1e-7) * spacing), SAME_KINK);
}

static double cubic_miss(const double *values, int i) {
    const double *g = &values[i - CUBIC];
    return fabs(g[4] - 4 * g[3] + 6 * g[2] - 4 * g[1] + g[0]);
}

void breaks_find(Breaks *breaks, const Signal *signal, const double *values, int intervals) {
    double spacing = breaks->end / intervals, usual = 0;
    int unsettled = 2 * CUBIC; // intervals whose cubic cannot be trusted
    for (int i = 1; i <= intervals && breaks->found < MOST_FOUND; i++) {
        double miss = i >= CUBIC ? cubic_miss(values, i) : 0;
        double noise = fmax(UNUSUAL * usual, 64 * DBL_EPSILON * signal->size);
        double low = (i - 1) * spacing, high = i * spacing;
        if (unsettled > 0) {
            unsettled = add_jump(breaks, signal, low, high) ? 2 * CUBIC : unsettled - 1;
            usual = unsettled < CUBIC ? fmax(usual, miss) : usual;
        } else if (miss > noise) {
            if (!add_jump(breaks, signal, low, high))
                add_kink(breaks, signal, values, i - 1, spacing, noise);
            unsettled = 2 * CUBIC;
        } else {
            usual = fmax(0.9 * usual, miss);
        }
    }
}
