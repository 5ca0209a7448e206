// Between two samples the series is a parabola. It bends only if the samples on both sides agree
// that it does, so that a smooth signal is followed closely and a jump or a spike does not ring.
#include "solver/run/series.h"

#include <math.h>

enum {
    CROSSINGS_KEPT = 5, // so a cycle may have four humps
    LEAST_STEPS_PER_CYCLE = 6,
    LEAST_COMPARED = 16, // steps; noise can repeat itself for a few
    BISECTIONS = 50,
};

static const double ROUND_OFF = 1e-10;   // of the values, below which a swing is none
static const double JUMP = 10;           // times the slopes on either side
static const double HYSTERESIS = 0.2;    // of the span, on either side of its middle
static const double MOST_MISMATCH = 0.3; // of the span, between a cycle and the one before
// The last shares of the run whose span sets the level. The short ones find a swing that has grown
// or faded much, the long ones a run of only two cycles.
static const double WINDOWS[] = {0.5, 0.25, 0.125, 0.0625, 0.75, 0.95};

// Piece i lies between samples i and i + 1.
static double slope(Series series, size_t i) {
    return (series.values[i + 1] - series.values[i]) / (series.t[i + 1] - series.t[i]);
}

static double bend_at(Series series, size_t sample) {
    return (slope(series, sample) - slope(series, sample - 1)) /
           (series.t[sample + 1] - series.t[sample - 1]);
}

// Near the mean of two that are alike, and at most twice the smaller.
static double agreed(double a, double b) {
    return a * b > 0 ? 2 * a * b / (a + b) : 0;
}

// Half the second derivative. A piece at an end takes its neighbour's.
static double bend(Series series, size_t i) {
    if (series.count < 4)
        return 0;
    i = i < 1 ? 1 : i > series.count - 3 ? series.count - 3 : i;
    return agreed(bend_at(series, i), bend_at(series, i + 1));
}

static double value_in(Series series, size_t i, double t) {
    return series.values[i] +
           (t - series.t[i]) * (slope(series, i) + bend(series, i) * (t - series.t[i + 1]));
}

static size_t piece_at(Series series, double t) {
    size_t low = 0, high = series.count - 1;
    while (high - low > 1) {
        size_t middle = (low + high) / 2;
        *(series.t[middle] <= t ? &low : &high) = middle;
    }
    return low;
}

static double value_at(Series series, double t) {
    return value_in(series, piece_at(series, t), t);
}

static double end_of(Series series) {
    return series.t[series.count - 1];
}

// Of the series less `level`. Simpson's rule is exact on a parabola.
static double integral_in(Series series, size_t i, double from, double to, double level) {
    double ends = (value_in(series, i, from) - level) + (value_in(series, i, to) - level);
    return (to - from) * (ends + 4 * (value_in(series, i, (from + to) / 2) - level)) / 6;
}

double series_mean(Series series, double from, double to) {
    // About the last value, so that a constant comes out exactly.
    double level = series.values[series.count - 1], first = series.t[0], integral = 0;
    if (from < first) { // no sample tells how the first step began
        double first_slope = series.count > 2 ? agreed(slope(series, 0), slope(series, 1)) : 0;
        double until = fmin(to, first);
        integral = (until - from) *
                   (series.values[0] - level + first_slope * ((from + until) / 2 - first));
    }
    for (size_t i = piece_at(series, from); i + 1 < series.count && series.t[i] < to; i++)
        integral +=
            integral_in(series, i, fmax(from, series.t[i]), fmin(to, series.t[i + 1]), level);
    return level + integral / (to - from);
}

static void widen(Span *span, double value) {
    *span = (Span){fmin(span->low, value), fmax(span->high, value)};
}

static size_t piece_after(Series series, double t) {
    return piece_at(series, t * (1 + ROUND_OFF));
}

static bool is_jump(Series series, size_t i) {
    return i > 0 && i + 2 < series.count &&
           fabs(slope(series, i)) >
               JUMP * fmax(fabs(slope(series, i - 1)), fabs(slope(series, i + 1)));
}

// A window that opens with a jump has none of what came before it.
static double value_after(Series series, double t) {
    size_t i = piece_after(series, t);
    if (t < series.t[0] || series.count == 1)
        return series.values[0];
    return is_jump(series, i) ? series.values[i + 1] : value_in(series, i, t);
}

Span series_span(Series series, double from, double to) {
    double first = value_after(series, from);
    Span span = {first, first};
    for (size_t i = piece_after(series, from); i + 1 < series.count && series.t[i] < to; i++) {
        widen(&span, to < series.t[i + 1] ? value_in(series, i, to) : series.values[i + 1]);
        double curve = bend(series, i);
        // At the ends the bend is borrowed, and would make a peak of a decay that has died out.
        if (curve == 0 || i == 0 || i + 2 == series.count)
            continue;
        double peak = (series.t[i] + series.t[i + 1] - slope(series, i) / curve) / 2;
        if (peak > fmax(series.t[i], from) && peak < fmin(series.t[i + 1], to))
            widen(&span, value_in(series, i, peak));
    }
    return span;
}

Series series_until(Series series, double t) {
    while (series.count > 1 && end_of(series) > t * (1 + ROUND_OFF))
        series.count--;
    return series;
}

static double crossing_in(Series series, size_t i, double level) {
    double before = series.t[i], after = series.t[i + 1];
    for (int k = 0; k < BISECTIONS; k++) {
        double middle = (before + after) / 2;
        bool has_crossed = (value_in(series, i, middle) < level) != (series.values[i] < level);
        *(has_crossed ? &after : &before) = middle;
    }
    return after;
}

// The last times at which a full swing passes the middle of the span in the direction of `sign`,
// latest first. Returns their count.
static int find_crossings(Series series, Span span, int sign, double times[CROSSINGS_KEPT]) {
    double level = (span.low + span.high) / 2, margin = HYSTERESIS * (span.high - span.low);
    int count = 0;
    bool was_beyond = false;
    size_t piece = 0;
    for (size_t i = series.count; i-- > 0 && count < CROSSINGS_KEPT;) {
        double height = sign * (series.values[i] - level);
        was_beyond |= height > margin;
        piece = height >= 0 && i > 0 ? i - 1 : piece;
        if (was_beyond && height < -margin) {
            times[count++] = crossing_in(series, piece, level);
            was_beyond = false;
        }
    }
    return count;
}

// Whether the last cycle, or at least its second half, repeats what came a period before.
static bool repeats(Series series, double period, Span cycle) {
    double end = end_of(series), swing = cycle.high - cycle.low;
    size_t first = piece_at(series, end - period) + 1;
    if (end - series.t[0] < 1.5 * period || series.count - first < LEAST_STEPS_PER_CYCLE ||
        swing <= ROUND_OFF * fmax(fabs(cycle.low), fabs(cycle.high)))
        return false;
    for (size_t i = series.count; i-- > 0 && (i >= first || series.count - i <= LEAST_COMPARED);) {
        double earlier = series.t[i] - period;
        bool is_start_up = earlier < fmin(period / 2, end - 1.5 * period) || earlier < series.t[0];
        if (!is_start_up &&
            fabs(series.values[i] - value_at(series, earlier)) > MOST_MISMATCH * swing)
            return false;
    }
    return true;
}

static bool find_cycle(Series series, Span span, int sign, Oscillation *oscillation) {
    double times[CROSSINGS_KEPT], end = end_of(series);
    int count = find_crossings(series, span, sign, times);
    for (int k = 1; k < count; k++) {
        double period = times[0] - times[k];
        // The last piece shows no peak, so its like in the cycle before stands in for it.
        Span cycle = series_span(series, series.t[series.count - 2] - period, end);
        if (end - times[0] < 1.5 * period && repeats(series, period, cycle)) {
            *oscillation = (Oscillation){(cycle.high - cycle.low) / 2, 1 / period};
            return true;
        }
    }
    return false;
}

bool series_oscillation(Series series, Oscillation *oscillation) {
    if (series.count <= LEAST_STEPS_PER_CYCLE)
        return false;
    for (size_t w = 0; w < sizeof WINDOWS / sizeof *WINDOWS; w++) {
        Span span = series_span(series, (1 - WINDOWS[w]) * end_of(series), end_of(series));
        if (find_cycle(series, span, 1, oscillation) || find_cycle(series, span, -1, oscillation))
            return true;
    }
    return false;
}
