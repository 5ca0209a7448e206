#include "solver/linear/incomplete.h"

#include <math.h>
#include <stdlib.h>

#include "proto/base/memory.h"
#include "solver/algebra/instruction_set.h"

// Rows are padded to whole groups, since their uneven ends cost more than their entries.
enum { GROUP = 4 };
// A pivot below this share of its diagonal would magnify what the factors leave out.
static const float LEAST_PIVOT = 0.05F;

typedef struct {
    float values[GROUP];
    int columns[GROUP];
} Group;

// One triangle without its diagonal, in the order in which its sweep reads it.
typedef struct {
    Group *groups;
    int *counts; // per row, of its groups
} Triangle;

struct Incomplete {
    const Pattern *pattern;
    int *diagonals; // per row: its place in the pattern
    Triangle lower, upper;
    float *inverse_pivots;
};

typedef struct {
    int first, end;
} Span;

static Span span_of(const Incomplete *factors, bool upper, int row) {
    const int *start = factors->pattern->start;
    return upper ? (Span){factors->diagonals[row] + 1, start[row + 1]}
                 : (Span){start[row], factors->diagonals[row]};
}

static Triangle create_triangle(const Incomplete *factors, bool upper) {
    Triangle triangle = {.counts = memory_array(factors->pattern->size, sizeof(int))};
    size_t total = 0;
    for (int row = 0; row < factors->pattern->size; row++) {
        Span span = span_of(factors, upper, row);
        total += triangle.counts[row] = (span.end - span.first + GROUP - 1) / GROUP;
    }
    triangle.groups = memory_array(total, sizeof(Group));
    return triangle;
}

Incomplete *incomplete_create(const Pattern *pattern) {
    Incomplete *factors = memory_array(1, sizeof *factors);
    *factors = (Incomplete){.pattern = pattern,
                            .diagonals = memory_array(pattern->size, sizeof(int)),
                            .inverse_pivots = memory_array(pattern->size, sizeof(float))};
    for (int row = 0; row < pattern->size; row++) {
        int place = pattern->start[row];
        while (pattern->columns[place] != row)
            place++;
        factors->diagonals[row] = place;
    }
    factors->lower = create_triangle(factors, false);
    factors->upper = create_triangle(factors, true);
    return factors;
}

void incomplete_destroy(Incomplete *factors) {
    if (!factors)
        return;
    free(factors->diagonals);
    free(factors->lower.groups);
    free(factors->lower.counts);
    free(factors->upper.groups);
    free(factors->upper.counts);
    free(factors->inverse_pivots);
    free(factors);
}

// Leaves L with its pivots and U with a diagonal of ones. `row_values` has room for every column;
// what lands there outside the row's pattern is the fill, and is never read.
static void eliminate_row(Incomplete *factors, int row, float *values, float *row_values) {
    const int *columns = factors->pattern->columns;
    Span lower = span_of(factors, false, row), upper = span_of(factors, true, row);
    float diagonal = values[lower.end];
    for (int i = lower.first; i < upper.end; i++)
        row_values[columns[i]] = values[i];
    for (int i = lower.first; i < lower.end; i++) {
        float multiple = values[i] = row_values[columns[i]];
        Span other = span_of(factors, true, columns[i]);
        for (int j = other.first; j < other.end; j++)
            row_values[columns[j]] -= multiple * values[j];
    }
    bool sound = row_values[row] > LEAST_PIVOT * diagonal && isfinite(row_values[row]);
    float inverse = factors->inverse_pivots[row] = 1 / (sound ? row_values[row] : diagonal);
    for (int i = upper.first; i < upper.end; i++)
        values[i] = inverse * row_values[columns[i]];
}

// The nearest columns come last, as they are the latest to be known. Padding repeats a column.
static void pack(const Incomplete *factors, bool upper, const float *values) {
    const Triangle *triangle = upper ? &factors->upper : &factors->lower;
    int size = factors->pattern->size;
    Group *group = triangle->groups;
    for (int step = 0; step < size; step++) {
        int row = upper ? size - 1 - step : step;
        Span span = span_of(factors, upper, row);
        int slots = GROUP * triangle->counts[row], padding = slots - (span.end - span.first);
        for (int slot = 0; slot < slots; slot++) {
            int taken = slot < padding ? 0 : slot - padding;
            int place = upper ? span.end - 1 - taken : span.first + taken;
            group[slot / GROUP].columns[slot % GROUP] = factors->pattern->columns[place];
            group[slot / GROUP].values[slot % GROUP] = slot < padding ? 0 : values[place];
        }
        group += triangle->counts[row];
    }
}

void incomplete_factor(Incomplete *factors, float *values) {
    float *row_values = memory_array(factors->pattern->size, sizeof *row_values);
    for (int row = 0; row < factors->pattern->size; row++)
        eliminate_row(factors, row, values, row_values);
    free(row_values);
    pack(factors, false, values);
    pack(factors, true, values);
}

static inline Quad less_groups(Quad sum, const Group *group, int count, const Quad *vector) {
    for (const Group *end = group + count; group < end; group++) {
        const float *values = group->values;
        const int *columns = group->columns;
        sum -= values[0] * vector[columns[0]] + values[1] * vector[columns[1]];
        sum -= values[2] * vector[columns[2]] + values[3] * vector[columns[3]];
    }
    return sum;
}

static inline int sweep_body(const Incomplete *factors, Quad *vector) {
    int size = factors->pattern->size;
    const Group *group = factors->lower.groups;
    for (int row = 0; row < size; row++) {
        int count = factors->lower.counts[row];
        vector[row] = factors->inverse_pivots[row] * less_groups(vector[row], group, count, vector);
        group += count;
    }
    group = factors->upper.groups;
    for (int row = size - 1; row >= 0; row--) {
        int count = factors->upper.counts[row];
        vector[row] = less_groups(vector[row], group, count, vector);
        group += count;
    }
    return size;
}
VECTORIZED(int, sweep, (const Incomplete *factors, Quad *vector), (factors, vector))

void incomplete_solve(const Incomplete *factors, Quad *vector) {
    sweep(factors, vector);
}
