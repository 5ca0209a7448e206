#include "solver/stepper/survey.h"

#include <math.h>
#include <stdlib.h>

#include "proto/base/memory.h"
#include "solver/stepper/breaks.h"

enum { BLOCK = 16, BLOCKS = SURVEY_INTERVALS / BLOCK, MAX_POINTS = 8 };
// Slopes may be missed by this many times as much as values: the pressure does not always follow
// them, and where it does the estimate has the last word.
static const double SLOPE_LENIENCE = 10;

static double spacing(const Survey *survey) {
    return survey->forcing->end / SURVEY_INTERVALS;
}

static void differences(const double *g, double first, double result[SURVEY_DERIVATIVES]) {
    result[0] = fabs(g[2] - first);
    result[1] = fabs(g[2] - g[1]);
    result[2] = fabs(g[2] - 2 * g[1] + g[0]);
}

static Trace trace_signal(const Survey *survey, const Signal *signal) {
    Trace trace = {.values = memory_array(SURVEY_INTERVALS + 1, sizeof *trace.values),
                   .reached = memory_array(BLOCKS + 1, sizeof *trace.reached)};
    for (int i = 0; i <= SURVEY_INTERVALS; i++) {
        double t = i == SURVEY_INTERVALS ? just_before(survey->forcing->end) : i * spacing(survey);
        trace.values[i] = signal_value(signal, fmax(t, 1e-200));
        double now[SURVEY_DERIVATIVES] = {0};
        if (i >= 2)
            differences(&trace.values[i - 2], trace.values[0], now);
        trace.area += isfinite(now[0]) ? now[0] * spacing(survey) : 0;
        for (int k = 0; k < SURVEY_DERIVATIVES; k++) {
            trace.largest[k] = isfinite(now[k]) ? fmax(trace.largest[k], now[k]) : trace.largest[k];
            trace.reached[(i + BLOCK - 1) / BLOCK][k] =
                (float)fmin(trace.largest[k] / signal->range, 1e30);
        }
    }
    return trace;
}

Survey survey_create(const Forcing *forcing, const double *declared, size_t declared_count) {
    Survey survey = {forcing, .traces = memory_array((size_t)forcing->count, sizeof(Trace))};
    Breaks breaks = breaks_declared(forcing->end, declared, declared_count);
    for (int s = 0; s < forcing->count; s++) {
        survey.traces[s] = trace_signal(&survey, &forcing->signals[s]);
        breaks_find(&breaks, &forcing->signals[s], survey.traces[s].values, SURVEY_INTERVALS);
    }
    survey.breakpoints = breaks.times;
    survey.breakpoint_count = breaks.count;
    return survey;
}

void survey_release(Survey *survey) {
    for (int s = 0; survey->traces && s < survey->forcing->count; s++) {
        free(survey->traces[s].values);
        free(survey->traces[s].reached);
    }
    free(survey->traces);
    free(survey->breakpoints);
    *survey = (Survey){0};
}

// A point at which the signal all but vanishes may hold nothing but round-off.
static double range_of(const Survey *survey, int s) {
    const Signal *signal = &survey->forcing->signals[s];
    return fmax(fmax(signal->range, survey->traces[s].largest[0]), 1e-6 * signal->size);
}

static bool is_watched(const Survey *survey, int s) {
    return survey->traces[s].largest[0] > 1e-3 * range_of(survey, s);
}

// In Newton's form.
static void fit(const Signal *signal, int count, const double *times, double *coefficients) {
    for (int j = 0; j < count; j++)
        coefficients[j] =
            signal_value(signal, j ? fmax(just_after(times[j]), 1e-200) : just_before(times[j]));
    for (int level = 1; level < count; level++)
        for (int j = count - 1; j >= level; j--)
            coefficients[j] =
                (coefficients[j] - coefficients[j - 1]) / (times[j] - times[j - level]);
}

static double signal_miss(const Survey *survey, int s, int count, const double *times) {
    const Signal *signal = &survey->forcing->signals[s];
    const Trace *trace = &survey->traces[s];
    double coefficients[MAX_POINTS], dt = spacing(survey), value = 0, slope = 0, before = NAN;
    fit(signal, count, times, coefficients);
    int first = (int)floor(times[1] / dt + 1e-6) + 1, last = (int)ceil(times[0] / dt - 1e-6) - 1;
    for (int i = first; i <= last; i++) {
        double fitted = coefficients[count - 1];
        for (int j = count - 2; j >= 0; j--)
            fitted = coefficients[j] + (i * dt - times[j]) * fitted;
        double miss = trace->values[i] - fitted;
        value = fmax(value, fabs(miss));
        slope = fmax(slope, fabs(miss - before));
        before = miss;
    }
    bool slope_counts = signal->kind != SIGNAL_LOAD && count > 2 && slope > 0;
    // A fluid sums a load up, so beside a brief pulse a slight miss over a long step counts too.
    if (signal->kind == SIGNAL_LOAD && is_watched(survey, s))
        value *= fmax(1, (times[0] - times[1]) * trace->largest[0] / trace->area);
    return fmax(value / range_of(survey, s),
                slope_counts ? slope / trace->largest[1] / SLOPE_LENIENCE : 0);
}

double survey_miss(const Survey *survey, int count, const double *times) {
    double miss = 0;
    for (int s = 0; s < survey->forcing->count; s++) {
        // Only the pressure is taken as constant over a first step.
        int points = count == 1 && survey->forcing->signals[s].kind != SIGNAL_LOAD ? 2 : count;
        if (range_of(survey, s) > 0)
            miss = fmax(miss, signal_miss(survey, s, points, times));
    }
    return miss;
}

double survey_euler_error(const Survey *survey, double from, double to) {
    double error = 0;
    for (int s = 0; s < survey->forcing->count; s++) {
        const Signal *signal = &survey->forcing->signals[s];
        if (signal->kind == SIGNAL_LOAD || !is_watched(survey, s))
            continue;
        double times[] = {to, (from + to) / 2, from}, coefficients[3];
        fit(signal, 3, times, coefficients);
        double steepest = survey->traces[s].largest[1] / spacing(survey);
        error = fmax(error, fabs(coefficients[2]) * (to - from) / steepest);
    }
    return error;
}

static double signal_progress(const Survey *survey, int s, int derivatives, double t) {
    const Signal *signal = &survey->forcing->signals[s];
    const Trace *trace = &survey->traces[s];
    double dt = spacing(survey), step = fmin(dt, t / 4), g[3], now[SURVEY_DERIVATIVES], share = 0;
    for (int i = 0; i < 3; i++)
        g[i] = signal_value(signal, just_before(t) - (2 - i) * step);
    differences(g, trace->values[0], now);
    const float *reached = trace->reached[(int)fmin(t / dt / BLOCK, BLOCKS)];
    for (int k = 0; k <= derivatives && k < SURVEY_DERIVATIVES; k++)
        share = fmax(share, fmax(now[k] * pow(dt / step, k), reached[k] * signal->range) /
                                trace->largest[k]);
    return share;
}

double survey_progress(const Survey *survey, const int derivatives[], double t) {
    double share = 0;
    for (int s = 0; s < survey->forcing->count; s++)
        if (is_watched(survey, s))
            share = fmax(share, signal_progress(survey, s,
                                                derivatives[survey->forcing->signals[s].kind], t));
    return fmin(share, 1);
}

double survey_time_of(const Survey *survey, double share) {
    int first = SURVEY_INTERVALS;
    for (int s = 0; s < survey->forcing->count; s++) {
        const Trace *trace = &survey->traces[s];
        for (int i = 1; i < first && is_watched(survey, s); i++)
            if (fabs(trace->values[i] - trace->values[0]) >= share * trace->largest[0])
                first = i;
    }
    return first * spacing(survey);
}
