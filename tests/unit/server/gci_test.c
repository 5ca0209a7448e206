#include "server/study/gci.h"

#include <math.h>
#include <setjmp.h>
#include <stdarg.h>
#include <stdint.h>
#include <stdlib.h>

#include <cmocka.h>

static const double HALVED[] = {2, 2};

static void test_a_power_law_on_uneven_ratios_is_recovered(void **state) {
    (void)state;
    srand48(17);
    for (int trial = 0; trial < 1000; trial++) {
        double ratios[] = {1.1 + drand48(), 1.1 + drand48()}, order = 0.5 + 5 * drand48();
        double error = trial % 2 ? 0.01 : -0.01, truth = 3;
        double values[] = {truth + error, truth + error * pow(ratios[0], order),
                           truth + error * pow(ratios[0] * ratios[1], order)};
        Gci gci = gci_estimate(values, ratios);
        assert_int_equal(gci.verdict, GCI_CONVERGING);
        assert_true(fabs(gci.order - order) < 1e-8 && fabs(gci.extrapolated - truth) < 1e-8);
        assert_true(gci.band > 1.249 * fabs(error));
    }
}

static void test_roaches_index_at_second_order(void **state) {
    (void)state;
    Gci gci = gci_estimate((double[]){1.01, 1.04, 1.16}, HALVED);
    assert_true(fabs(gci.band - 1.25 * 0.03 / 3) < 1e-12 && gci.safety_factor == 1.25);
}

static void test_meshes_that_agree_by_chance_give_no_narrow_band(void **state) {
    (void)state;
    Gci gci = gci_estimate((double[]){1, 1, 1.16}, HALVED);
    assert_true(fabs(gci.band - 0.01) < 1e-12 && gci.extrapolated == 1);
}

static void test_values_that_do_not_converge(void **state) {
    (void)state;
    const double diverging[][3] = {{4, 2, 1}, {3, 2, 1}, {1, -1, 1}, {2, 1, 1}};
    for (size_t i = 0; i < sizeof diverging / sizeof *diverging; i++) {
        Gci gci = gci_estimate(diverging[i], HALVED);
        assert_int_equal(gci.verdict, GCI_DIVERGING);
        assert_true(isnan(gci.order) && isnan(gci.extrapolated) && isnan(gci.band));
    }
    Gci gci = gci_estimate((double[]){1.1, 0.8, 1.8}, HALVED);
    assert_true(gci.verdict == GCI_OSCILLATING && isnan(gci.order) && gci.band >= 1);
    assert_int_equal(gci_estimate((double[]){0, 0, 0}, HALVED).verdict, GCI_UNCHANGED);
    assert_int_equal(gci_estimate((double[]){1 + 1e-14, 1, 1}, HALVED).verdict, GCI_UNCHANGED);
}

static void test_the_ratio_depends_on_the_dimension(void **state) {
    (void)state;
    assert_true(fabs(gci_ratio(6400, 100, 2) - 8) < 1e-12 &&
                fabs(gci_ratio(6400, 100, 3) - 4) < 1e-12);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(test_a_power_law_on_uneven_ratios_is_recovered),
        cmocka_unit_test(test_roaches_index_at_second_order),
        cmocka_unit_test(test_meshes_that_agree_by_chance_give_no_narrow_band),
        cmocka_unit_test(test_values_that_do_not_converge),
        cmocka_unit_test(test_the_ratio_depends_on_the_dimension),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
