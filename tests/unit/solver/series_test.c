// Statistics of signals whose true ones are known, sampled as an adaptive run would.
#include <math.h>
#include <setjmp.h>
#include <stdarg.h>
#include <stdint.h>
#include <stdlib.h>

#include <cmocka.h>

#include "solver/run/series.h"

enum { MOST_SAMPLES = 4000 };

#define assert_near(value, expected, tolerance)                                                    \
    do {                                                                                           \
        double actual = (value);                                                                   \
        if (!(fabs(actual - (expected)) <= (tolerance)))                                           \
            fail_msg("%s is %.9g, not %.9g", #value, actual, (double)(expected));                  \
    } while (0)

// The steps swell and shrink threefold about `dt`, in step with a period of 1.
static Series sample(double (*signal)(double t), double end, double dt) {
    static double times[MOST_SAMPLES], values[MOST_SAMPLES];
    size_t count = 0;
    for (double t = 0; t < end; count++) {
        t = fmin(end, t + dt * (1 + 0.5 * sin(2 * M_PI * t)));
        times[count] = t;
        values[count] = signal(t);
    }
    return (Series){times, values, count};
}

static double whole_mean(Series series) {
    return series_mean(series, 0, series.t[series.count - 1]);
}

static Span whole_span(Series series) {
    return series_span(series, 0, series.t[series.count - 1]);
}

static double wave(double t) {
    return 101325 + sin(2 * M_PI * t);
}

static void test_a_window_that_begins_and_ends_within_steps(void **state) {
    (void)state;
    Series series = sample(wave, 3, 0.02);
    assert_near(series_mean(series, 1, 1.5), 101325 + 2 / M_PI, 1e-4);
    Span span = series_span(series, 1 + 1.0 / 12, 1.5);
    assert_near(span.low, 101325, 2e-3);
    assert_near(span.high, 101326, 1e-4);
    assert_near(series_span(series, 1, 1 + 1.0 / 12).high, 101325.5, 2e-3);
    Series step = {(double[]){0.5, 1, 1.1, 1.5, 2}, (double[]){0, 0, 7, 7, 7}, 5};
    assert_near(series_span(step, 1, 2).low, 7, 0);
}

static void test_a_wave_on_uneven_steps(void **state) {
    (void)state;
    for (int cycles = 2; cycles <= 40; cycles *= 2) {
        Series series = sample(wave, cycles, 0.04);
        Span span = whole_span(series);
        Oscillation found;
        assert_near(whole_mean(series), 101325, 3e-4); // the mean of the samples is 0.27 off
        assert_near(span.low, 101324, 1e-3);
        assert_near(span.high, 101326, 1e-3);
        assert_true(series_oscillation(series, &found));
        assert_near(found.amplitude, 1, 1e-3);
        assert_near(found.frequency, 1, 1e-3);
    }
}

static double shedding(double t) {
    return 1e-9 * sin(2 * M_PI * t) / (1 + exp(2 * (25 - t))) + (t < 0.05 ? 1e-3 : 0);
}

static double two_humps(double t) {
    return sin(4 * M_PI * t) + 0.7 * sin(2 * M_PI * t);
}

static double rippled(double t) {
    return pow(sin(M_PI * t), 8) + 0.05 * sin(14 * M_PI * t);
}

static double ringing(double t) {
    return 1 + exp(-0.3 * t) * sin(2 * M_PI * t);
}

static void test_the_frequency_is_that_of_the_last_whole_cycle(void **state) {
    (void)state;
    double (*signals[])(double) = {shedding, two_humps, rippled, ringing};
    Oscillation found;
    for (size_t i = 0; i < sizeof signals / sizeof *signals; i++)
        for (int tenths = 0; tenths < 10; tenths++) {
            assert_true(series_oscillation(sample(signals[i], 32 + tenths / 10.0, 0.01), &found));
            assert_near(found.frequency, 1, signals[i] == ringing ? 0.02 : 1e-3);
        }
    assert_true(series_oscillation(sample(shedding, 32, 0.02), &found));
    assert_near(found.amplitude, 1e-9, 1e-12);
}

static void test_units_do_not_matter(void **state) {
    (void)state;
    static double times[MOST_SAMPLES], values[MOST_SAMPLES];
    Series plain = sample(two_humps, 5.3, 0.02), scaled = {times, values, plain.count};
    for (size_t i = 0; i < plain.count; i++) {
        times[i] = 1e-6 * plain.t[i];
        values[i] = -1e-12 * (plain.values[i] + 13e3);
    }
    Oscillation one = {0}, other = {0};
    assert_true(series_oscillation(plain, &one) && series_oscillation(scaled, &other));
    assert_near(-1e12 * whole_mean(scaled) - 13e3, whole_mean(plain), 1e-9);
    assert_near(-1e12 * whole_span(scaled).low - 13e3, whole_span(plain).high, 1e-9);
    assert_near(1e12 * other.amplitude, one.amplitude, 1e-3);
    assert_near(1e-6 * other.frequency, one.frequency, 1e-3);
}

static double jump(double t) {
    return t > 1;
}

static double noise(double t) {
    (void)t;
    return 1e-15 * (drand48() - 0.5);
}

static double burst(double t) {
    return t < 3 ? sin(2 * M_PI * t) : 0;
}

static void test_what_does_not_oscillate(void **state) {
    (void)state;
    double (*signals[])(double) = {jump, burst, sqrt, tanh};
    Oscillation found;
    for (size_t i = 0; i < sizeof signals / sizeof *signals; i++)
        assert_false(series_oscillation(sample(signals[i], 8, 0.02), &found));
    assert_false(series_oscillation(sample(wave, 1.2, 0.02), &found));
    srand48(1);
    for (int trial = 0; trial < 20; trial++)
        assert_false(series_oscillation(sample(noise, 8, 0.02), &found));
}

static void test_a_jump_and_a_spike_do_not_ring(void **state) {
    (void)state;
    Span span = whole_span(sample(jump, 2, 0.1));
    assert_true(span.low == 0 && span.high == 1);
    Series spike = {(double[]){1e-9, 2e-9, 0.1, 0.5, 1}, (double[]){1e9, 2, 2, 2, 2}, 5};
    assert_near(whole_span(spike).low, 2, 0);
    assert_near(whole_mean(spike), 3.5, 1e-6);
    Series single = {(double[]){0.5}, (double[]){7}, 1};
    assert_true(whole_mean(single) == 7 && whole_span(single).high == 7);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(test_a_wave_on_uneven_steps),
        cmocka_unit_test(test_a_window_that_begins_and_ends_within_steps),
        cmocka_unit_test(test_the_frequency_is_that_of_the_last_whole_cycle),
        cmocka_unit_test(test_units_do_not_matter),
        cmocka_unit_test(test_what_does_not_oscillate),
        cmocka_unit_test(test_a_jump_and_a_spike_do_not_ring),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
