// Between vectors that lie each in a Quad, and registers that hold one component of LANES of them.
// Part of tangent_kernels.c.
#pragma once

#include "solver/linear/incomplete.h"
#include "solver/physics/tensor.h"

// The same shuffle within each four lanes; 4 to 7 are those of `b`.
#define PLACE(i, four) (4 * (four) + (i) % 4 + (i) / 4 * LANES)
#define FOUR(n, i, j, k, l) PLACE(i, n), PLACE(j, n), PLACE(k, n), PLACE(l, n)
#if DOUBLE_LANES == 2
#define FOURS(...) FOUR(0, __VA_ARGS__)
#elif DOUBLE_LANES == 4
#define FOURS(...) FOUR(0, __VA_ARGS__), FOUR(1, __VA_ARGS__)
#else
#define FOURS(...)                                                                                 \
    FOUR(0, __VA_ARGS__), FOUR(1, __VA_ARGS__), FOUR(2, __VA_ARGS__), FOUR(3, __VA_ARGS__)
#endif
#define SHUFFLE(a, b, ...) __builtin_shufflevector(a, b, FOURS(__VA_ARGS__))

static inline void quads_transpose(Lanes rows[4]) {
    Lanes low[] = {SHUFFLE(rows[0], rows[1], 0, 4, 1, 5), SHUFFLE(rows[2], rows[3], 0, 4, 1, 5)};
    Lanes high[] = {SHUFFLE(rows[0], rows[1], 2, 6, 3, 7), SHUFFLE(rows[2], rows[3], 2, 6, 3, 7)};
    rows[0] = SHUFFLE(low[0], low[1], 0, 1, 4, 5);
    rows[1] = SHUFFLE(low[0], low[1], 2, 3, 6, 7);
    rows[2] = SHUFFLE(high[0], high[1], 0, 1, 4, 5);
    rows[3] = SHUFFLE(high[0], high[1], 2, 3, 6, 7);
}

// Every fourth of those at `at`, side by side.
static inline Lanes quads_join(const Quad *quads, const int *at) {
#define JOIN(a, b) __builtin_shufflevector(a, b, 0, 1, 2, 3, 4, 5, 6, 7)
#if DOUBLE_LANES == 2
    return quads[at[0]];
#elif DOUBLE_LANES == 4
    return JOIN(quads[at[0]], quads[at[4]]);
#else
    return __builtin_shufflevector(JOIN(quads[at[0]], quads[at[4]]),
                                   JOIN(quads[at[8]], quads[at[12]]), 0, 1, 2, 3, 4, 5, 6, 7, 8, 9,
                                   10, 11, 12, 13, 14, 15);
#endif
}

static inline Vector quads_load(const Quad *quads, const int at[LANES]) {
    Lanes rows[4];
    EACH (i, 4)
        rows[i] = quads_join(quads, at + i);
    quads_transpose(rows);
    return (Vector){{rows[0], rows[1], rows[2]}};
}

static inline void quads_add(Quad *quads, const int at[LANES], Vector vector) {
    union {
        Lanes rows[4];
        Quad parts[4][LANES / 4];
    } sums = {{vector.at[0], vector.at[1], vector.at[2]}};
    quads_transpose(sums.rows);
    EACH (lane, LANES)
        quads[at[lane]] += sums.parts[lane % 4][lane / 4];
}
