#include "server/admission/scope_json.h"

#include "proto/job/json_text.h"

enum { SAMPLE_RUNS = 1000, CURVE_PIECES = 1000 };

// The lowest and the highest of each run of samples, so that no spike is lost.
static Samples thin(const Samples *all, size_t count) {
    Samples kept = {0};
    size_t runs = count > 2 * (size_t)SAMPLE_RUNS ? SAMPLE_RUNS : count;
    for (size_t run = 0; run < runs; run++) {
        size_t low = run * count / runs, high = low;
        for (size_t i = low + 1; i < (run + 1) * count / runs; i++) {
            low = all->values[i] < all->values[low] ? i : low;
            high = all->values[i] > all->values[high] ? i : high;
        }
        size_t first = low < high ? low : high, last = low + high - first;
        samples_append(&kept, all->t[first], all->values[first]);
        if (last > first)
            samples_append(&kept, all->t[last], all->values[last]);
    }
    return kept;
}

// At even times, and at those of the samples, between which a narrow pulse would hide.
static Samples trace(const Waveform *waveform, const Samples *samples) {
    const Samples *knots = &waveform_facts(waveform)->knots;
    Samples curve = {0};
    for (size_t piece = 0, next = 0; piece <= CURVE_PIECES; piece++) {
        double t = knots->t[0] + (double)piece / CURVE_PIECES * samples_span(knots);
        for (; next < samples->count && samples->t[next] <= t; next++)
            if (samples->t[next] < t)
                samples_append(&curve, samples->t[next],
                               waveform_evaluate(waveform, samples->t[next]));
        samples_append(&curve, t, waveform_evaluate(waveform, t));
    }
    return curve;
}

// Simpson's rule from knot to knot, with few knots on parts of those pieces.
static double mean_of(const Waveform *waveform) {
    const Samples *knots = &waveform_facts(waveform)->knots;
    size_t parts = 1 + CURVE_PIECES / knots->count;
    double integral = 0;
    for (size_t i = 0; i + 1 < knots->count; i++) {
        double step = (knots->t[i + 1] - knots->t[i]) / (double)parts;
        for (size_t part = 0; part < parts; part++) {
            double t = knots->t[i] + (double)part * step;
            integral += step / 6 *
                        (waveform_evaluate(waveform, t) + waveform_evaluate(waveform, t + step) +
                         4 * waveform_evaluate(waveform, t + step / 2));
        }
    }
    return integral / samples_span(knots);
}

static json_t *signal_json(const Samples *signal) {
    json_t *t = json_array(), *values = json_array();
    for (size_t i = 0; i < signal->count; i++) {
        json_array_append_new(t, json_real_or_null(signal->t[i]));
        json_array_append_new(values, json_real_or_null(signal->values[i]));
    }
    return json_pack("{so so}", "t", t, "values", values);
}

static json_t *waveform_json(const Waveform *waveform) {
    const WaveformFacts *facts = waveform_facts(waveform);
    Samples samples = thin(&facts->knots, facts->sample_count), curve = trace(waveform, &samples);
    json_t *json = json_pack("{sI so? so so so}", "sample_count", (json_int_t)facts->sample_count,
                             "period", facts->period > 0 ? json_real(facts->period) : NULL, "mean",
                             json_real_or_null(mean_of(waveform)), "samples", signal_json(&samples),
                             "curve", signal_json(&curve));
    samples_clear(&samples);
    samples_clear(&curve);
    return json;
}

json_t *scope_json_parameters(const Scope *scope) {
    json_t *parameters = json_object();
    for (size_t i = 0; i < scope->count; i++)
        if (!scope->items[i].is_waveform)
            json_object_set_new(parameters, scope->items[i].name, json_real(scope->items[i].value));
    return parameters;
}

json_t *scope_json(const Scope *scope) {
    json_t *waveforms = json_object();
    for (size_t i = 0; i < scope->count; i++)
        if (scope->items[i].is_waveform)
            json_object_set_new(waveforms, scope->items[i].name,
                                waveform_json(scope->items[i].waveform));
    return json_pack("{so so}", "parameters", scope_json_parameters(scope), "waveforms", waveforms);
}
