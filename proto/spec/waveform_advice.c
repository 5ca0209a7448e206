// Warns of waveforms that do not suit the run. A formula may shift or scale a waveform's argument,
// so each formula is run through time to see what it asks for.
#include <stdlib.h>

#include "proto/base/memory.h"
#include "proto/spec/sections.h"

enum { TRIAL_TIMES = 256 };

// A run in seconds sees a thousandth of a cycle in milliseconds, for each cycle that it lasts.
static const double GLIMPSE = 0.02, SHORTEST_SPAN_IN_MILLISECONDS = 50;
enum { SAMPLES_IN_GLIMPSE = 25 };
// The other way round, the samples fill a thousandth of the run at most.
static const double INSTANT = 2e-3;
// A value that is held for longer than this share of the samples' span is no rounding of `end`.
static const double LONG_HOLD = 0.05;
static const double WIDE_GAP = 0.6; // of a period
// Noise above this share of the change from sample to sample shows in the pressure.
static const double NOISY = 0.1;

typedef struct {
    const char *name;
    Waveform *waveform;
    const TimeSpec *time;
    Warnings *warnings;
    Interval arguments; // as the waveform notes them
    Interval run;       // those of one formula over the whole run
    bool warned, kink_is_listed[2];
} Review;

static const Interval NOTHING = {INFINITY, -INFINITY};

// Whoever lists the kink at the first (0) or last (1) sample knows that the samples end there.
static bool is_breakpoint(Review *review, const Expression *formula, int end) {
    const Samples *knots = &waveform_facts(review->waveform)->knots;
    double kink = knots->t[end ? knots->count - 1 : 0], slack = 1e-3 * samples_span(knots);
    for (size_t i = 0; i < review->time->breakpoint_count && !review->kink_is_listed[end]; i++) {
        review->arguments = NOTHING;
        expression_evaluate(formula, NULL, review->time->breakpoints[i]);
        review->kink_is_listed[end] =
            review->arguments.low - slack <= kink && kink <= review->arguments.high + slack;
    }
    return review->kink_is_listed[end];
}

static bool is_ramp(const Samples *knots) {
    bool rises = false, falls = false;
    for (size_t i = 1; i < knots->count; i++) {
        rises |= knots->values[i] > knots->values[i - 1];
        falls |= knots->values[i] < knots->values[i - 1];
    }
    return !rises || !falls;
}

// A ramp is meant to be held, and so is a signal that has come to rest.
static bool is_cut_short(Review *review, const Expression *formula, Interval run) {
    const Samples *knots = &waveform_facts(review->waveform)->knots;
    size_t last = knots->count - 1;
    double hold = LONG_HOLD * samples_span(knots);
    bool cut =
        (run.low < knots->t[0] - hold && knots->values[0] != knots->values[1] &&
         !is_breakpoint(review, formula, 0)) ||
        (run.high > knots->t[last] + hold && knots->values[last] != knots->values[last - 1] &&
         !is_breakpoint(review, formula, 1));
    return cut && !is_ramp(knots);
}

static bool is_glimpsed(const Samples *knots, Interval run) {
    double span = samples_span(knots), share = (run.high - run.low) / span;
    return span >= SHORTEST_SPAN_IN_MILLISECONDS && share < GLIMPSE &&
           share * (double)knots->count < SAMPLES_IN_GLIMPSE;
}

// What follows from reading the waveform over `run`, and the remedy; NULL if all is well.
static const char *misfit(Review *review, const Expression *formula, Interval run) {
    const WaveformFacts *facts = waveform_facts(review->waveform);
    const Samples *knots = &facts->knots;
    double length = run.high - run.low, span = samples_span(knots);
    if (facts->period == 0 && (run.high <= knots->t[0] || run.low >= knots->t[knots->count - 1]))
        return "The run misses them all and sees one constant value. Shift the argument, as in "
               "f(t + 10), or check the unit of the times";
    if (is_glimpsed(knots, run))
        return "The run sees almost none of the signal. If the times are in milliseconds and the "
               "run is in seconds, give the waveform \"time_scale\": 0.001, and any `period` in "
               "seconds";
    if (span < INSTANT * length)
        return "They pass in an instant. If the times are in seconds and the run is in "
               "milliseconds, give the waveform \"time_scale\": 1000, and any `period` in "
               "milliseconds";
    if (facts->period == 0 && is_cut_short(review, formula, run))
        return "Outside them the nearest value is held. Give a `period` to repeat the signal; if "
               "holding is meant, list the times at which it starts or ends in `time.breakpoints`";
    return NULL;
}

static void review_span(Review *review, const Expression *formula) {
    Interval run = review->run;
    const char *trouble = run.low < run.high ? misfit(review, formula, run) : NULL;
    if (!trouble)
        return;
    const WaveformFacts *facts = waveform_facts(review->waveform);
    warnings_add(review->warnings, "waveform_span",
                 "The run reads the waveform \"%s\" from %g to %g, and its samples go from %g to "
                 "%g. %s.",
                 review->name, run.low, run.high, facts->knots.t[0],
                 facts->knots.t[facts->sample_count - 1], trouble);
    review->warned = true;
}

static void review_gap(const Review *review) {
    const WaveformFacts *facts = waveform_facts(review->waveform);
    double span = facts->knots.t[facts->sample_count - 1] - facts->knots.t[0];
    if (span >= (1 - WIDE_GAP) * facts->period || samples_range(&facts->knots) == 0 ||
        (waveform_rests_between_cycles(review->waveform) && span > INSTANT * facts->period))
        return;
    warnings_add(review->warnings, "waveform_span",
                 "The samples of the waveform \"%s\" span %g of its period of %g, and the rest is "
                 "bridged by one curve. Check `period` and the unit of the times, or add samples.",
                 review->name, span, facts->period);
}

static double typical_change(const Samples *knots) {
    double sum = 0;
    for (size_t i = 1; i < knots->count; i++)
        sum += pow(knots->values[i] - knots->values[i - 1], 2);
    return sqrt(sum / (double)(knots->count - 1));
}

static void review_noise(const Review *review) {
    const WaveformFacts *facts = waveform_facts(review->waveform);
    double noise = facts->harmonics ? 0 : samples_noise(&facts->knots);
    if (!(M_SQRT2 * noise > NOISY * typical_change(&facts->knots)))
        return;
    warnings_add(review->warnings, "waveform_noise",
                 "The samples of the waveform \"%s\" scatter by about %.2g %% of their range. The "
                 "curve follows that noise, which shakes the pressure and forces small steps. "
                 "Smooth it with `harmonics`: 10 to 20 for each heartbeat in the samples keep a "
                 "pulse's shape.",
                 review->name, 100 * noise / samples_range(&facts->knots));
}

static void try_formula(Review *reviews, size_t count, const Expression *formula) {
    for (size_t i = 0; i < count; i++)
        reviews[i].arguments = NOTHING;
    for (int i = 0; i <= TRIAL_TIMES && count > 0; i++)
        expression_evaluate(formula, NULL, reviews->time->end * i / TRIAL_TIMES);
    for (size_t i = 0; i < count; i++)
        reviews[i].run = reviews[i].arguments;
    for (size_t i = 0; i < count; i++)
        if (!reviews[i].warned)
            review_span(&reviews[i], formula);
}

void review_waveforms(const Reader *reader, Spec *spec) {
    Review *reviews = memory_array(reader->scope.count, sizeof *reviews);
    size_t count = 0;
    for (size_t i = 0; i < reader->scope.count; i++) {
        const Symbol *symbol = &reader->scope.items[i];
        if (!symbol->waveform)
            continue;
        Review *review = &reviews[count++];
        *review =
            (Review){symbol->name, symbol->waveform, &spec->time, .warnings = &spec->warnings};
        waveform_watch(review->waveform, &review->arguments);
        if (waveform_facts(review->waveform)->tamed)
            spec->tamed_waveform = symbol->name;
        review_gap(review);
        review_noise(review);
    }
    for (const Signal *signal = reader->signals; signal && !spec->time.steady;
         signal = signal->next)
        try_formula(reviews, count, signal->formula);
    for (size_t i = 0; i < count; i++)
        waveform_watch(reviews[i].waveform, NULL);
    free(reviews);
}
