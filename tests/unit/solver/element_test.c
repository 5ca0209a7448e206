// The quadrature rules.
#include <math.h>
#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>
#include <stdint.h>

#include <cmocka.h>

#include "solver/element/element.h"

enum { DEGREE = 5, CHOICES = DEGREE + 1 };

// The integral of x^l y^m z^n over the reference simplex is l! m! n! / (l + m + n + dimension)!.
static void check_rule(int dimension, int count, const Basis *points) {
    for (int code = 0; code < pow(CHOICES, dimension); code++) {
        int powers[] = {code % CHOICES, code / CHOICES % CHOICES, code / CHOICES / CHOICES};
        int degree = powers[0] + powers[1] + powers[2];
        double sum = 0, exact = 1 / tgamma(degree + dimension + 1);
        for (const Basis *at = points; at < points + count; at++)
            sum += at->weight * pow(at->linear[1], powers[0]) * pow(at->linear[2], powers[1]) *
                   pow(at->linear[3], powers[2]);
        for (int k = 0; k < MAX_DIMENSION; k++)
            exact *= tgamma(powers[k] + 1);
        assert_true(degree > DEGREE || fabs(sum - exact) < 1e-15);
    }
}

static void quadrature_has_degree_five(void **unused) {
    (void)unused;
    for (int dimension = 2; dimension <= MAX_DIMENSION; dimension++) {
        Element element = element_of(simplex_of(dimension), false);
        Basis fine[MAX_CELL_POINTS << MAX_DIMENSION] = {0};
        for (int q = 0; q < element_fine_point_count(&element); q++)
            fine[q] = element_fine_point(&element, q);
        check_rule(dimension, element.cell.count, element.cell.points);
        check_rule(dimension - 1, element.side.count, element.side.points);
        check_rule(dimension, element_fine_point_count(&element), fine);
    }
}

int main(void) {
    const struct CMUnitTest tests[] = {cmocka_unit_test(quadrature_has_degree_five)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
