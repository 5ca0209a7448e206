// Waveforms: the spline's accuracy and smoothness, and CSV as it is really saved.
#include <math.h>
#include <setjmp.h>
#include <stdarg.h>
#include <stdint.h>
#include <stdlib.h>
#include <string.h>

#include <cmocka.h>

#include "proto/base/file.h"
#include "proto/spec/csv.h"
#include "proto/spec/waveform.h"

static void assert_within(double value, double expected, double tolerance) {
    if (!(fabs(value - expected) <= tolerance))
        fail_msg("%.17g is not %.17g", value, expected);
}

// `count` uneven samples of `signal` from t = 1, all before t = 2.
static Waveform *sample(double (*signal)(double), int count, double period) {
    Samples samples = {0};
    for (int i = 0; i < count; i++) {
        double t = 1 + (i + 0.3 * (i % 2)) / count;
        samples_append(&samples, t, signal(t));
    }
    char *fault;
    Waveform *waveform = waveform_create(&samples, period, &fault);
    assert_non_null(waveform);
    samples_clear(&samples);
    return waveform;
}

static double line(double t) {
    return 3 - 2 * t;
}

static double parabola(double t) {
    return line(t) * t + 1;
}

static double cubic(double t) {
    return parabola(t) * t - 4;
}

static double pulse(double t) {
    return exp(sin(2 * M_PI * t));
}

static void polynomials_are_reproduced(void **state) {
    (void)state;
    double (*const signals[])(double) = {line, parabola, cubic, cubic, cubic};
    for (int i = 0; i < 5; i++) {
        Waveform *waveform = sample(signals[i], i + 2, 0);
        for (int k = 0; k <= 50; k++)
            assert_within(waveform_evaluate(waveform, 1 + 0.01 * k), signals[i](1 + 0.01 * k),
                          1e-13);
        waveform_free(waveform);
    }
}

static void the_end_values_hold_outside_the_samples(void **state) {
    (void)state;
    Waveform *waveform = sample(cubic, 5, 0);
    assert_within(waveform_evaluate(waveform, -7), cubic(1), 0);
    assert_within(waveform_evaluate(waveform, 99), cubic(1.8), 0);
    assert_true(isnan(waveform_evaluate(waveform, NAN)));
    waveform_free(waveform);
}

static double periodic_error(int count) {
    Waveform *waveform = sample(pulse, count, 1);
    double error = 0;
    for (int k = -1000; k < 3000; k++)
        error = fmax(error, fabs(waveform_evaluate(waveform, 1e-3 * k) - pulse(1e-3 * k)));
    waveform_free(waveform);
    return error;
}

static void a_periodic_spline_converges_at_fourth_order(void **state) {
    (void)state;
    assert_true(periodic_error(20) < 5e-3);
    assert_true(periodic_error(80) < periodic_error(20) / pow(4, 3.5));
}

static void the_seam_has_two_continuous_derivatives(void **state) {
    (void)state;
    for (int count = 2; count < 8; count++) {
        Waveform *waveform = sample(pulse, count, 1);
        const double h = 1e-5;
        double f[5];
        for (int k = 0; k < 5; k++)
            f[k] = waveform_evaluate(waveform, 3 + (k - 2) * h);
        assert_within((f[2] - f[1]) / h, (f[3] - f[2]) / h, 1e-2);
        assert_within((f[0] - 2 * f[1] + f[2]) / (h * h), (f[2] - 2 * f[3] + f[4]) / (h * h), 0.1);
        waveform_free(waveform);
    }
}

static double chance(unsigned *seed) {
    *seed = *seed * 1664525U + 1013904223U;
    return (*seed >> 8) / 16777216.0;
}

static Waveform *create(const Samples *samples, double period) {
    char *fault;
    Waveform *waveform = waveform_create(samples, period, &fault);
    assert_non_null(waveform);
    return waveform;
}

// The second derivative from one side; h is negative for the left.
static double bend_beside(const Waveform *waveform, double t, double h) {
    double f[4];
    for (int k = 0; k < 4; k++)
        f[k] = waveform_evaluate(waveform, t + k * h);
    return (2 * f[0] - 5 * f[1] + 4 * f[2] - f[3]) / (h * h);
}

static void assert_tame_and_smooth(const Samples *samples, double period) {
    Waveform *waveform = create(samples, period);
    const Samples *knots = &waveform_facts(waveform)->knots;
    const double *t = knots->t, *values = knots->values, h = 1e-4;
    for (size_t i = 0; i + 1 < knots->count; i++) {
        assert_within(waveform_evaluate(waveform, t[i]), values[i], 0);
        for (int k = 0; k < 100; k++)
            assert_within(waveform_evaluate(waveform, t[i] + 0.01 * k * (t[i + 1] - t[i])),
                          (values[i] + values[i + 1]) / 2,
                          fabs(values[i + 1] - values[i]) / 2 + 0.046 * samples_range(knots));
        if (i == 0 && period == 0)
            continue;
        double bend = bend_beside(waveform, t[i], h);
        assert_within(bend_beside(waveform, t[i], -h), bend, 1e-3);
        assert_within(waveform_evaluate(waveform, t[i] - h) + waveform_evaluate(waveform, t[i] + h),
                      2 * values[i] + bend * h * h, 1e-9);
    }
    waveform_free(waveform);
}

static void steps_and_uneven_samples_stay_in_range(void **state) {
    (void)state;
    unsigned seed = 1;
    for (int draw = 0; draw < 2000; draw++) {
        Samples samples = {0};
        double t = 0;
        for (int i = 0; i < 2 + draw % 13; i++) {
            samples_append(&samples, t, draw % 3 ? chance(&seed) : round(chance(&seed)));
            t += draw % 5 ? pow(30, chance(&seed)) : 1;
        }
        assert_tame_and_smooth(&samples, draw % 2 ? t : 0);
        samples_clear(&samples);
    }
}

static void a_long_rest_is_level(void **state) {
    (void)state;
    Samples beat = {(double[]){0, 0.05, 0.1, 0.15, 0.2, 0.25, 0.3, 0.35, 1},
                    (double[]){0, 0.5, 0.9, 1, 0.85, 0.55, 0.2, 0, 0}, 9};
    Waveform *waveform = create(&beat, 1);
    for (int k = 35; k <= 100; k++)
        assert_within(waveform_evaluate(waveform, 0.01 * k), 0, 1e-12);
    waveform_free(waveform);
}

static double slow(double t) {
    return 2 + cos(2 * M_PI * t) + 0.3 * cos(6 * M_PI * t);
}

static void harmonics_keep_the_slow_part(void **state) {
    (void)state;
    for (int way = 0; way < 4; way++) {
        bool cyclic = way % 2, even = way / 2;
        Samples samples = {0};
        for (int i = 0; i <= 200; i++) {
            double t = 3 + (i + (even ? 0 : 0.3 * (i % 2))) / 200;
            samples_append(&samples, t, slow(t) + cos(8 * M_PI * t) + cyclic * sin(2 * M_PI * t));
        }
        Waveform *waveform = create(&samples, cyclic);
        char *fault = waveform_smooth(waveform, 100);
        assert_non_null(strstr(fault, "no more than 99"));
        free(fault);
        assert_null(waveform_smooth(waveform, 3));
        for (int k = 0; k < 600; k++) {
            double t = 0.01 * k, held = fmin(4, fmax(3, t));
            assert_within(waveform_evaluate(waveform, t),
                          cyclic ? slow(t) + sin(2 * M_PI * t) : slow(held), even ? 1e-12 : 1e-5);
        }
        waveform_free(waveform);
        samples_clear(&samples);
    }
}

// The first fault on the way from text to a waveform; NULL if there is none.
static char *fault_of(const char *text, double period) {
    Samples samples = {0};
    char *fault = csv_read_samples(text, NULL, &samples);
    if (!fault)
        waveform_free(waveform_create(&samples, period, &fault));
    samples_clear(&samples);
    return fault;
}

static void assert_refused(const char *text, double period, const char *expected) {
    char *fault = fault_of(text, period);
    if (!fault || !strstr(fault, expected))
        fail_msg("%s\n%s", text, fault ? fault : "was accepted");
    free(fault);
}

static void a_cycle_must_fit_its_period(void **state) {
    (void)state;
    assert_null(fault_of("0,1\n0.4,3\n0.8,1.01", 0.8));
    assert_null(fault_of("0,1\n0.3333,3\n0.6667,1", 2.0 / 3));
    assert_refused("0,1\n0.4,3\n0.8,2", 0.8, "starts at 1 but ends at 2");
    assert_refused("0,1\n400,3\n800,1", 0.8, "span 800, more than the period of 0.8");
    assert_refused("0,1\n0.4,3\n0.8,1", 800, "span 0.8, next to none of the period of 800");
}

static void assert_read(const char *text, const CsvColumn *columns) {
    Samples samples = {0};
    char *fault = csv_read_samples(text, columns, &samples);
    if (fault || samples.count != 4)
        fail_msg("%s\n%s", text, fault ? fault : "has the wrong number of samples");
    assert_memory_equal(samples.t, ((double[]){0, 0.25, 0.5, 0.75}), 4 * sizeof(double));
    assert_memory_equal(samples.values, ((double[]){0.5, 1.5, -0.25, 0}), 4 * sizeof(double));
    samples_clear(&samples);
}

static void every_dialect_gives_the_same_samples(void **state) {
    (void)state;
    static const char *const texts[] = {
        "\uFEFF0,0.5\r0.25,1.5\r0.5,-0.25\r0.75,0",
        "4    16\n0.0 0.5\n0.25 1.5\n0.5 -0.25\n0.75 0\n\n",
        "sep=;\n0;0.5\n0.25;1.5\n0.5;-0.25\n0.75;0\n",
        "Heart rate;72\n2024\n\nt;q\n0;0,500\n0,250;1,500\n0,500;-0,250\n0,750;0,000\n;\n",
        "\"t, s\",\"q\"\n\"0\",\"0,5\"\n\"0,25\",\"1,5\"\n\"0,5\",\"-0,25\"\n\"0,75\",\"0\"",
        "  0.00   5e-1\n  0.25 \t +1.5\n  0.50  -2.5E-01\n  0.75   0\n",
        "0 0,5\n0,25 1,5\n0,5 -0,25\n0,75 0",
        "0, .5\n.25, 1.5\u00A0\n# valve shuts\n.5, −.25\n.75, 0",
        ",Run 3,,\n,t,q,note\n,0,0.5,\n,0.25,1.5,peak\n,,,\n,0.5,-0.25,\n,0.75,0,\n",
    };
    for (size_t i = 0; i < sizeof texts / sizeof *texts; i++)
        assert_read(texts[i], NULL);
    static const char *const paths[] = {"tests/data/waveforms/plain.csv",
                                        "tests/data/waveforms/semicolons.csv",
                                        "tests/data/waveforms/tabs.csv"};
    for (size_t i = 0; i < sizeof paths / sizeof *paths; i++) {
        size_t size;
        char *text = file_read(paths[i], 1000, &size);
        assert_read(text, NULL);
        free(text);
    }
    assert_read(",q,t\n0,0.5,0\n1,1.5,0.25\n2,-0.25,0.5\n3,0,0.75",
                (const CsvColumn[]){{.number = 3}, {.number = 2}});
}

static const CsvColumn BY_NAME[] = {{.name = "time"}, {.name = "flow"}};

static void columns_are_found_by_name(void **state) {
    (void)state;
    static const char *const texts[] = {
        "\uFEFFflow,p,time\r\n0.5,9,0\r\n1.5,9,0.25\r\n-0.25,9,0.5\r\n0,9,0.75",
        ",Flow [ml/s],Time (s),note\n0,0.5,0\n1,1.5,0.25\n2,-0.25,0.5\n3,0,0.75",
        "Flow;;\nBeats;72;2024\n\n\"time\";FLOW;flow\ns;l;ml\n0;9;0,5\n0,25;9;1,5\n0,5;9;-0,25\n"
        "0,75;9;0",
        "# flow against time in the left carotid\n# time flow\n#\n0 0.5\n0.25 1.5\n0.5 -0.25\n0.75 "
        "0",
        "% Time (s)   p (Pa)   Flow (ml/s)\n0 9 0.5\n0.25 9 1.5\n0.5 9 -0.25\n0.75 9 0",
        "#\ttime\tflow\n1\t0\t0.5\n2\t0.25\t1.5\n3\t0.5\t-0.25\n4\t0.75\t0",
    };
    for (size_t i = 0; i < sizeof texts / sizeof *texts; i++)
        assert_read(texts[i], BY_NAME);
}

static void doubtful_names_are_refused(void **state) {
    (void)state;
    static const char *const cases[][2] = {
        {"0,1\n1,2", "has no header"},
        {"Run 3\ntime,flows\n0,1\n1,2", "no column \"flow\"; line 2 has \"time\" and \"flows\""},
        {"time,flow (in),flow (out)\n0,1,2\n1,2,3", "could be column 2 or 3"},
        {"time,flow\n1,0,5\n2,1,6", "2 names for 3 columns"},
        {"time mean flow p\n0 1 2\n1 2 3", "4 names for 3 columns"},
        {"time,flow\n0,1\n1,2\ntime,flow\n2,1\n3,2", "line 4, column 1 is not a plain number"},
        {"0,1\n1,2\ntime,flow\n2,1\n3,2", "has no header"},
    };
    for (size_t i = 0; i < sizeof cases / sizeof *cases; i++) {
        Samples samples = {0};
        char *fault = csv_read_samples(cases[i][0], BY_NAME, &samples);
        if (!fault || !strstr(fault, cases[i][1]))
            fail_msg("%s\n%s", cases[i][0], fault ? fault : "was accepted");
        free(fault);
        samples_clear(&samples);
    }
}

static void doubtful_text_is_refused_with_its_line(void **state) {
    (void)state;
    static const char *const cases[][2] = {
        {"flow.csv", "not its name"},
        {"0 s,1 ml\n1 s,2 ml", "without units"},
        {"t,q\nNaN,1\n1,2\n2,3", "line 2 has a value, but no plain number for its time"},
        {"t;q\n;1,5\n\n1;2\n2;3", "line 2 has a value, but no plain number for its time"},
        {"０,1\n1,2\n2,3", "line 1 has a value, but no plain number for its time"},
        {"33 16\n0 1\n1 2", "line 1: the times must rise from 33; if that line is SimVascular's"},
        {"t,q\n0,1", "at least 2 samples"},
        {"0,0,1,5\n0,1,2,5", "line 1 has 4 numbers"},
        {"t,q\r\n0,1\r\n\r\n0,2", "line 4: the times must rise"},
        {"t,q\n0,\n1,2\n2,3", "line 2, column 2 is empty"},
        {"t,q\n0,n/a\n1,2\n2,3", "line 2, column 2 is not a plain number"},
        {"0,1\n1,nan\n2,3", "line 2, column 2 is not a plain number"},
        {"0,1\n#N/A,2\n2,3", "line 2, column 1 is not a plain number"},
        {"0,1\n1,2\nmean,1.5", "line 3, column 1 is not a plain number"},
        {"0;1.234,5\n1;999,5\n2;998,5", "line 1, column 2 has thousands separators"},
        {"0;999,5\n1;1.234\n2;5", "line 2 has a point in a number and line 1 a comma"},
        {"0\t999\n1\t1,234", "line 2 has a comma that could mark decimals or thousands"},
        {"0,1e308\n1,-1e308", "too large"},
    };
    for (size_t i = 0; i < sizeof cases / sizeof *cases; i++)
        assert_refused(cases[i][0], 0, cases[i][1]);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(polynomials_are_reproduced),
        cmocka_unit_test(the_end_values_hold_outside_the_samples),
        cmocka_unit_test(a_periodic_spline_converges_at_fourth_order),
        cmocka_unit_test(the_seam_has_two_continuous_derivatives),
        cmocka_unit_test(steps_and_uneven_samples_stay_in_range),
        cmocka_unit_test(a_long_rest_is_level),
        cmocka_unit_test(harmonics_keep_the_slow_part),
        cmocka_unit_test(a_cycle_must_fit_its_period),
        cmocka_unit_test(every_dialect_gives_the_same_samples),
        cmocka_unit_test(columns_are_found_by_name),
        cmocka_unit_test(doubtful_names_are_refused),
        cmocka_unit_test(doubtful_text_is_refused_with_its_line),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
