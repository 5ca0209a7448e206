// A measured signal as a smooth function of time.
#pragma once

#include <stdbool.h>

#include "proto/spec/samples.h"

typedef struct Waveform Waveform;

// The times must rise; `period` is 0 for none. Returns NULL and a `fault` to free() if the samples
// do not make a waveform.
Waveform *waveform_create(const Samples *samples, double period, char **fault);
// Keeps only the first harmonics of the period or, without one, of the samples' span. Returns NULL
// or a fault to free().
char *waveform_smooth(Waveform *waveform, int harmonics);
void waveform_free(Waveform *waveform);

// Without a period, the first value holds before the samples and the last one after them.
double waveform_evaluate(const Waveform *waveform, double t);

typedef struct {
    Samples knots;       // with a period, the last repeats the first one period on
    size_t sample_count; // how many of them were given
    double period;
    int harmonics; // 0 if it is not smoothed
    bool tamed;    // the cubic spline would swing wide of the samples
} WaveformFacts;

const WaveformFacts *waveform_facts(const Waveform *waveform);
// True if the first two samples and the last two are all the same, as around a lone pulse.
bool waveform_rests_between_cycles(const Waveform *waveform);

typedef struct {
    double low, high;
} Interval;

// From now on every evaluation widens `*arguments` to hold its argument; NULL ends that.
void waveform_watch(Waveform *waveform, Interval *arguments);
