// The passes for any processor, and the choice of better ones.
#include "solver/lu/sweeps.h"

#define TARGET
enum { WIDTH = 2 };
typedef double Vector __attribute__((vector_size(WIDTH * sizeof(double)), aligned(8), may_alias));

static inline Vector widen(const float *entries) {
    return (Vector){entries[0], entries[1]};
}

#include "solver/lu/sweeps_template.h"

const Sweeps SWEEPS_PORTABLE = {forward, backward};

const Sweeps *sweeps_for(InstructionSet set) {
#ifdef __x86_64__
    if (set != SET_BASELINE)
        return set == SET_AVX512 ? &SWEEPS_AVX512 : &SWEEPS_AVX2;
#endif
    (void)set;
    return &SWEEPS_PORTABLE;
}
