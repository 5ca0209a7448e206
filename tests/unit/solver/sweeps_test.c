// Every instruction set that this processor has, since the LU itself tries only the best.
#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>
#include <stdint.h>

#include <cmocka.h>

#include "solver/lu/factors.h"

enum { MAX_SIZE = 2 * STRIP_HEIGHT + 3 };

// Small whole numbers keep all arithmetic exact.
static double entry(int row, int column) {
    return (row * 7 + column * column) % 11 - 5;
}

static double row_times(int row, int width, const double *vector) {
    double sum = 0;
    for (int j = 0; j < width; j++)
        sum += entry(row, j) * vector[j];
    return sum;
}

// One eliminated front, whose border is the rest of the work vector.
static Factors factors_of_front(int size, int pivots) {
    double values[MAX_SIZE * MAX_SIZE];
    int labels[MAX_SIZE];
    Dense front = {size, pivots, values, labels, labels};
    Factors factors = {0};
    factors_open(&factors, &(Tree){.size = size, .front_count = 1});
    for (int i = 0; i < size; i++) {
        labels[i] = factors.rows.place[i] = factors.columns.place[i] = i;
        for (int j = 0; j < size; j++)
            dense_column(&front, j)[i] = entry(i, j);
    }
    factors_add(&factors, &front, pivots);
    factors_close(&factors);
    return factors;
}

static void assert_sweeps(const Sweeps *sweeps, int size, int pivots) {
    Factors factors = factors_of_front(size, pivots);
    double work[MAX_SIZE], expected[MAX_SIZE], scratch[2 * MAX_SIZE + SWEEP_OVERRUN];
    for (int i = 0; i < MAX_SIZE; i++)
        work[i] = expected[i] = i + 1;

    for (int i = pivots; i < size; i++)
        expected[i] -= row_times(i, pivots, work);
    factors_forward(&factors, sweeps, work, scratch);
    for (int i = 0; i < pivots; i++)
        expected[i] = row_times(i, size, work);
    factors_backward(&factors, sweeps, work, scratch);

    for (int i = 0; i < MAX_SIZE; i++)
        assert_true(work[i] == expected[i]);
    factors_release(&factors);
}

static void applies_fronts_of_every_shape(void **state) {
    (void)state;
    for (InstructionSet set = 0; set <= instruction_set_widest(); set++)
        for (int size = 1; size <= MAX_SIZE; size++)
            for (int pivots = 1; pivots <= size; pivots++)
                assert_sweeps(sweeps_for(set), size, pivots);
}

int main(void) {
    const struct CMUnitTest tests[] = {cmocka_unit_test(applies_fronts_of_every_shape)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
