// The passes for x86-64 processors with AVX-512.
#include "solver/lu/sweeps.h"

#ifdef __x86_64__
#include <immintrin.h>

#define TARGET __attribute__((target("avx512f")))
enum { WIDTH = 8 };
typedef __m512d_u Vector;

TARGET static inline Vector widen(const float *entries) {
    return _mm512_cvtps_pd(_mm256_loadu_ps(entries));
}

#include "solver/lu/sweeps_template.h"

const Sweeps SWEEPS_AVX512 = {forward, backward};
#endif
