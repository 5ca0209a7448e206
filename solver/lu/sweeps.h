// The two passes of a solve, over blocks of single-precision entries, once per instruction set.
//
// A block has two parts: in the terms of dense.h, C A⁻¹ for the forward pass and (A⁻¹, −A⁻¹ B) for
// the backward one. Each is cut into strips of STRIP_HEIGHT rows, and each strip is stored by
// columns, so that a pass reads memory in order. Nothing is padded: a pass reads up to
// SWEEP_OVERRUN finite entries past the end, and ignores them.
#pragma once

#include "solver/algebra/instruction_set.h"

enum { STRIP_HEIGHT = 32, SWEEP_OVERRUN = 32 };

typedef struct {
    int pivots, border;
} Block;

// What one pass reads, in the order in which it does.
typedef struct {
    const Block *blocks;
    int block_count;
    const float *entries;
    const int *borders; // places in the work vector
} Stream;

// The pivots of successive blocks lie side by side in `work`. `scratch` has room for twice the
// longest row and SWEEP_OVERRUN more.
typedef struct {
    void (*forward)(const Stream *stream, double *work, double *scratch);
    // Takes the blocks and their borders from the last to the first. `end` is past the last pivot.
    void (*backward)(const Stream *stream, int end, double *work, double *scratch);
} Sweeps;

extern const Sweeps SWEEPS_PORTABLE;
#ifdef __x86_64__
extern const Sweeps SWEEPS_AVX2, SWEEPS_AVX512;
#endif

const Sweeps *sweeps_for(InstructionSet set);
