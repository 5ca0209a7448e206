#include "proto/spec/waveform.h"

#include <math.h>
#include <stdlib.h>

#include "proto/base/memory.h"
#include "proto/spec/harmonics.h"

// A last sample this close to the end of the period, in sample spacings, closes the cycle.
static const double CLOSING_DISTANCE = 0.01;
// It may then differ from the first by this share of the signal's range.
static const double CLOSING_MISMATCH = 0.05;
// Samples in seconds fill at most a thousandth of a period in milliseconds.
static const double LEAST_SHARE_OF_PERIOD = 5e-3;

struct Waveform {
    WaveformFacts facts;
    Spline *spline;
    Harmonics *harmonics; // replace the spline, unless NULL
    Interval *arguments;
};

bool waveform_rests_between_cycles(const Waveform *waveform) {
    const double *values = waveform->facts.knots.values;
    size_t last = waveform->facts.sample_count - 1;
    return values[0] == values[1] && values[0] == values[last - 1] && values[0] == values[last];
}

// Ends the knots with the first value, one period on. Returns the fault, if there is one.
static char *close_cycle(Waveform *waveform) {
    Samples *knots = &waveform->facts.knots;
    size_t last = knots->count - 1;
    double period = waveform->facts.period, span = samples_span(knots);
    double slack = CLOSING_DISTANCE * (knots->t[last] - knots->t[last - 1]);
    if (span > period + slack)
        return memory_format("the samples span %g, more than the period of %g; give one cycle, in "
                             "the unit of `period`, or convert the times with `time_scale`",
                             span, period);
    if (span < LEAST_SHARE_OF_PERIOD * period && !waveform_rests_between_cycles(waveform))
        return memory_format("the samples span %g, next to none of the period of %g; if they are "
                             "in seconds and `period` in milliseconds, set \"time_scale\": 1000",
                             span, period);
    if (span >= period - slack) {
        if (fabs(knots->values[last] - knots->values[0]) > CLOSING_MISMATCH * samples_range(knots))
            return memory_format("the cycle starts at %g but ends at %g, a jump in every period; "
                                 "make them equal, or leave out the last sample",
                                 knots->values[0], knots->values[last]);
        knots->count--;
    }
    samples_append(knots, knots->t[0] + period, knots->values[0]);
    return NULL;
}

Waveform *waveform_create(const Samples *samples, double period, char **fault) {
    if (samples->count < 2) {
        *fault = memory_format("needs at least 2 samples, and has %zu", samples->count);
        return NULL;
    }
    Waveform *waveform = memory_array(1, sizeof *waveform);
    waveform->facts = (WaveformFacts){.sample_count = samples->count, .period = period};
    for (size_t i = 0; i < samples->count; i++)
        samples_append(&waveform->facts.knots, samples->t[i], samples->values[i]);
    *fault = period > 0 ? close_cycle(waveform) : NULL;
    if (!*fault) {
        waveform->spline = spline_fit(&waveform->facts.knots, period > 0);
        if (waveform->spline) {
            waveform->facts.tamed = spline_is_tamed(waveform->spline);
            return waveform;
        }
        *fault = memory_text("the samples are too large or too close together to interpolate");
    }
    waveform_free(waveform);
    return NULL;
}

char *waveform_smooth(Waveform *waveform, int harmonics) {
    WaveformFacts *facts = &waveform->facts;
    size_t most = (facts->knots.count - 2) / 2;
    if ((size_t)harmonics > most)
        return memory_format("%zu samples hold no more than %zu harmonics; ask for fewer, or "
                             "leave the key out",
                             facts->sample_count, most);
    facts->harmonics = harmonics;
    waveform->harmonics =
        harmonics_fit(&facts->knots, waveform->spline, facts->period > 0, harmonics);
    return NULL;
}

void waveform_free(Waveform *waveform) {
    if (!waveform)
        return;
    harmonics_free(waveform->harmonics);
    spline_free(waveform->spline);
    samples_clear(&waveform->facts.knots);
    free(waveform);
}

double waveform_evaluate(const Waveform *waveform, double t) {
    Interval *arguments = waveform->arguments;
    if (arguments)
        *arguments = (Interval){fmin(arguments->low, t), fmax(arguments->high, t)};
    const Samples *knots = &waveform->facts.knots;
    double period = waveform->facts.period, first = knots->t[0], last = knots->t[knots->count - 1];
    if (period > 0)
        t -= period * floor((t - first) / period);
    if (waveform->harmonics)
        return harmonics_evaluate(waveform->harmonics, t < first ? first : t > last ? last : t);
    return spline_evaluate(waveform->spline, t);
}

const WaveformFacts *waveform_facts(const Waveform *waveform) {
    return &waveform->facts;
}

void waveform_watch(Waveform *waveform, Interval *arguments) {
    waveform->arguments = arguments;
}
