// Packs eliminated fronts for the sweeps.
#include "solver/lu/factors.h"

#include <float.h>
#include <math.h>
#include <stdint.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>

#include "proto/base/memory.h"
#include "solver/algebra/instruction_set.h"

// Entries are of order one. Those below this are dropped, lest their products be subnormal.
static const double NEGLIGIBLE = 1e-20;

enum { HUGE_PAGE = 2 << 20, SPARE_SHARE = 8 };

// Every solve reads all of the entries, which are far more than the TLB spans in small pages.
static float *allocate_entries(size_t count) {
    float *entries = memory_array(count + SWEEP_OVERRUN, sizeof *entries);
    size_t bytes = count * sizeof *entries, skipped = -(uintptr_t)entries % HUGE_PAGE;
    if (bytes >= skipped + HUGE_PAGE)
        madvise((char *)entries + skipped, (bytes - skipped) / HUGE_PAGE * HUGE_PAGE,
                MADV_HUGEPAGE);
    return entries;
}

static float *backward_entries(const Factors *factors) {
    return factors->entries + factors->capacity - factors->backward_count;
}

static void reserve_entries(Factors *factors, size_t more) {
    size_t needed = factors->forward_count + factors->backward_count + more;
    if (factors->entries && needed <= factors->capacity)
        return;
    size_t capacity = needed + needed / SPARE_SHARE;
    float *entries = allocate_entries(capacity);
    if (factors->entries) {
        memcpy(entries, factors->entries, factors->forward_count * sizeof *entries);
        memcpy(entries + capacity - factors->backward_count, backward_entries(factors),
               factors->backward_count * sizeof *entries);
    }
    free(factors->entries);
    factors->entries = entries;
    factors->capacity = capacity;
}

static void reserve_borders(Factors *factors, size_t more) {
    size_t needed = factors->border_count + more;
    if (factors->rows.borders && needed <= factors->border_capacity)
        return;
    size_t capacity = factors->border_capacity = needed + needed / SPARE_SHARE;
    factors->rows.borders = memory_resize(factors->rows.borders, capacity, sizeof(int));
    factors->columns.borders = memory_resize(factors->columns.borders, capacity, sizeof(int));
}

void factors_open(Factors *factors, const Tree *tree) {
    if (!factors->blocks) {
        factors->blocks = memory_array(tree->front_count, sizeof *factors->blocks);
        factors->rows.place = memory_array(tree->size, sizeof(int));
        factors->columns.place = memory_array(tree->size, sizeof(int));
    }
    factors->block_count = factors->pivot_count = factors->longest_row = 0;
    factors->forward_count = factors->backward_count = factors->border_count = 0;
    factors->overflowed = false;
    reserve_entries(factors, tree->entry_count);
    reserve_borders(factors, tree->border_total);
}

// What cannot be stored becomes zero too, since a sweep may overrun into stale entries.
static inline bool round_values(const double *values, int count, float *entries) {
    int faults = 0;
#pragma omp simd reduction(| : faults)
    for (int k = 0; k < count; k++) {
        int fits = fabs(values[k]) <= FLT_MAX;
        faults |= !fits;
        entries[k] = (float)(fits & (fabs(values[k]) >= NEGLIGIBLE) ? values[k] : 0);
    }
    return !faults;
}

// Cuts rows of a front into strips. False if a value is too large or not a number.
static inline bool pack_body(const double *values, size_t stride, int height, int width,
                             float *strips) {
    bool fits = true;
    for (int first = 0; first < height; first += STRIP_HEIGHT) {
        int rows = height - first < STRIP_HEIGHT ? height - first : STRIP_HEIGHT;
        for (int j = 0; j < width; j++, strips += rows)
            fits &= round_values(values + j * stride + first, rows, strips);
    }
    return fits;
}
VECTORIZED(bool, pack, (const double *values, size_t stride, int height, int width, float *strips),
           (values, stride, height, width, strips))

static void add_entries(Factors *factors, const Dense *front, int pivots) {
    int size = front->size, border = size - pivots;
    reserve_entries(factors, (size_t)pivots * (size + border));
    float *forward = factors->entries + factors->forward_count;
    factors->forward_count += (size_t)pivots * border;
    factors->backward_count += (size_t)pivots * size;
    if (!pack(front->values + pivots, size, border, pivots, forward) ||
        !pack(front->values, size, pivots, size, backward_entries(factors)))
        factors->overflowed = true;
}

static void add_labels(const Factors *factors, Side *side, const int *labels, Block block) {
    for (int k = 0; k < block.pivots; k++)
        side->place[labels[k]] = factors->pivot_count + k;
    memcpy(side->borders + factors->border_count, labels + block.pivots,
           block.border * sizeof *labels);
}

void factors_add(Factors *factors, const Dense *front, int pivots) {
    if (pivots == 0)
        return;
    Block block = {pivots, front->size - pivots};
    add_entries(factors, front, pivots);
    reserve_borders(factors, block.border);
    add_labels(factors, &factors->rows, front->rows, block);
    add_labels(factors, &factors->columns, front->columns, block);
    factors->blocks[factors->block_count++] = block;
    factors->pivot_count += pivots;
    factors->border_count += block.border;
    if (front->size > factors->longest_row)
        factors->longest_row = front->size;
}

void factors_close(Factors *factors) {
    for (size_t k = 0; k < factors->border_count; k++) {
        factors->rows.borders[k] = factors->rows.place[factors->rows.borders[k]];
        factors->columns.borders[k] = factors->columns.place[factors->columns.borders[k]];
    }
}

void factors_release(Factors *factors) {
    free(factors->blocks);
    free(factors->entries);
    free(factors->rows.place);
    free(factors->rows.borders);
    free(factors->columns.place);
    free(factors->columns.borders);
    *factors = (Factors){0};
}

void factors_forward(const Factors *factors, const Sweeps *sweeps, double *work, double *scratch) {
    Stream stream = {factors->blocks, factors->block_count, factors->entries,
                     factors->rows.borders};
    sweeps->forward(&stream, work, scratch);
}

void factors_backward(const Factors *factors, const Sweeps *sweeps, double *work, double *scratch) {
    Stream stream = {factors->blocks, factors->block_count, backward_entries(factors),
                     factors->columns.borders + factors->border_count};
    sweeps->backward(&stream, factors->pivot_count, work, scratch);
}
