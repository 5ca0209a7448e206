// Blocked Gauss-Jordan elimination with threshold pivoting: a panel of columns at a time, then one
// matrix product for the rest.
#include "solver/lu/dense.h"

#include <math.h>
#include <petscsys.h>

#include <petscblaslapack.h> // needs petscsys.h first

#include "proto/base/memory.h"
#include "solver/algebra/instruction_set.h"

// The least share of its column's largest entry that a pivot may have.
static const double PIVOT_THRESHOLD = 0.1;
// In an equilibrated matrix. A front's inverse is rounded to single precision, so the entries that
// a small pivot makes would drown the rest. Such a pivot is left for the top, which is not rounded.
static const double SMALLEST_FRONT_PIVOT = 1e-4, ROUND_OFF = 1e-13;
// A row is not swapped for one that is less than this much better.
static const double SWAP_GAIN = 4;

enum { NARROWEST_PANEL = 8, ROWS_PER_PANEL_COLUMN = 12 };

#define SWAP(a, b)                                                                                 \
    do {                                                                                           \
        __typeof__(a) kept = (a);                                                                  \
        (a) = (b);                                                                                 \
        (b) = kept;                                                                                \
    } while (0)

static double *column_at(Columns columns, int j) {
    return columns.values + (size_t)j * columns.height;
}

static Columns columns_of(const Dense *dense, int first, int end) {
    return (Columns){dense_column(dense, first), dense->size, end - first};
}

void columns_swap_rows(Columns columns, int a, int b) {
    for (int j = 0; a != b && j < columns.count; j++)
        SWAP(column_at(columns, j)[a], column_at(columns, j)[b]);
}

static void swap_columns(Dense *dense, int a, int b) {
    SWAP(dense->columns[a], dense->columns[b]);
    for (int i = 0; i < dense->size; i++)
        SWAP(dense_column(dense, a)[i], dense_column(dense, b)[i]);
}

static double largest_of(const double *values, int count) {
    double largest = 0;
#pragma omp simd reduction(max : largest)
    for (int i = 0; i < count; i++)
        largest = fabs(values[i]) > largest ? fabs(values[i]) : largest;
    return largest;
}

// The row, from `k` up to `candidates`, in which to pivot a column; or -1.
static int choose_pivot(const double *column, int k, int candidates, int height, double smallest) {
    double largest = largest_of(column + k, height - k);
    int best = k;
    if (SWAP_GAIN * fabs(column[k]) < largest)
        for (int i = k + 1; i < candidates; i++)
            if (fabs(column[i]) > fabs(column[best]))
                best = i;
    double pivot = fabs(column[best]);
    return pivot > smallest && pivot >= PIVOT_THRESHOLD * largest ? best : -1;
}

// Applies the pivot in row `k` of one column to the whole panel.
static void apply_pivot(Columns panel, int k, int pivot) {
    int size = panel.height;
    double *pivot_column = column_at(panel, pivot), inverse = 1 / pivot_column[k];
    pivot_column[k] = 1;
#pragma omp simd
    for (int i = 0; i < size; i++)
        pivot_column[i] *= inverse;
    for (int j = 0; j < panel.count; j++) {
        double *column = column_at(panel, j), factor = column[k];
        if (j == pivot || factor == 0)
            continue;
#pragma omp simd
        for (int i = 0; i < size; i++)
            column[i] -= factor * pivot_column[i];
        column[k] = -factor * inverse;
    }
}

static inline bool pivot_panel_body(Columns panel, int first, int *swaps) {
    for (int k = 0; k < panel.count; k++) {
        swaps[k] =
            choose_pivot(column_at(panel, k), first + k, panel.height, panel.height, ROUND_OFF);
        if (swaps[k] < 0)
            return false;
        columns_swap_rows(panel, first + k, swaps[k]);
        apply_pivot(panel, first + k, k);
    }
    return true;
}
VECTORIZED(bool, pivot_panel, (Columns panel, int first, int *swaps), (panel, first, swaps))

bool dense_pivot_panel(Columns panel, int first, int *swaps) {
    return pivot_panel(panel, first, swaps);
}

// Pivots within the columns from `first` up to `end`. Returns where those that failed begin.
static inline int eliminate_panel_body(Dense *dense, int first, int end) {
    int k = first;
    for (int untried_end = end; k < untried_end;) {
        int row = choose_pivot(dense_column(dense, k), k, dense->candidates, dense->size,
                               SMALLEST_FRONT_PIVOT);
        if (row < 0) {
            swap_columns(dense, k, --untried_end);
        } else {
            SWAP(dense->rows[k], dense->rows[row]);
            columns_swap_rows(columns_of(dense, 0, dense->size), k, row);
            apply_pivot(columns_of(dense, first, end), k, k - first);
            k++;
        }
    }
    return k;
}
VECTORIZED(int, eliminate_panel, (Dense * dense, int first, int end), (dense, first, end))

void dense_apply_panel(Columns panel, int first, Columns others, double *scratch) {
    if (panel.count == 0 || others.count == 0)
        return;
    for (int j = 0; j < others.count; j++) {
        double *pivot_rows = column_at(others, j) + first;
        memcpy(scratch + (size_t)j * panel.count, pivot_rows, panel.count * sizeof *scratch);
        memset(pivot_rows, 0, panel.count * sizeof *scratch);
    }
    PetscBLASInt height = panel.height, width = others.count, depth = panel.count;
    double minus_one = -1, one = 1;
    BLASgemm_("N", "N", &height, &width, &depth, &minus_one, panel.values, &height, scratch, &depth,
              &one, others.values, &height);
}

// Tries each candidate from `done` on once. Returns the number of pivots so far.
static int try_candidates(Dense *dense, int done, int width, double *scratch) {
    for (int untried_end = dense->candidates; done < untried_end;) {
        int left = untried_end - done, panels = (left + width - 1) / width;
        int first = done, end = first + (left + panels - 1) / panels;
        done = eliminate_panel(dense, first, end);
        Columns panel = columns_of(dense, first, done);
        dense_apply_panel(panel, first, columns_of(dense, 0, first), scratch);
        dense_apply_panel(panel, first, columns_of(dense, end, dense->size), scratch);
        for (int failed = end - 1; failed >= done; failed--)
            swap_columns(dense, failed, --untried_end);
    }
    return done;
}

int dense_eliminate(Dense *dense) {
    int width = PetscMin(NARROWEST_PANEL + dense->size / ROWS_PER_PANEL_COLUMN, WIDEST_PANEL);
    double *scratch = memory_resize(NULL, (size_t)width * dense->size, sizeof *scratch);
    int done = 0, before;
    do { // a column that failed may succeed after the others
        before = done;
        done = try_candidates(dense, done, width, scratch);
    } while (done > before && done < dense->candidates);
    free(scratch);
    return done;
}
