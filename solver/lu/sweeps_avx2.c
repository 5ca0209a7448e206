// The passes for x86-64 processors with AVX2.
#include "solver/lu/sweeps.h"

#ifdef __x86_64__
#include <immintrin.h>

#define TARGET __attribute__((target("avx2,fma")))
enum { WIDTH = 4 };
typedef __m256d_u Vector;

TARGET static inline Vector widen(const float *entries) {
    return _mm256_cvtps_pd(_mm_loadu_ps(entries));
}

#include "solver/lu/sweeps_template.h"

const Sweeps SWEEPS_AVX2 = {forward, backward};
#endif
