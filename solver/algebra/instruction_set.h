// Which vector instructions this process uses: the widest that the processor has, unless the
// environment names a narrower set.
#pragma once

#include <stdbool.h>

#define INSTRUCTION_SET_VARIABLE "RUBATO_INSTRUCTION_SET"

// The baseline is SSE2 on x86-64 and NEON on arm64.
typedef enum { SET_BASELINE, SET_AVX2, SET_AVX512, SET_COUNT } InstructionSet;

InstructionSet instruction_set(void);
InstructionSet instruction_set_widest(void);
const char *instruction_set_name(InstructionSet set);
// False if the variable holds something that is not such a name.
bool instruction_set_is_named_rightly(void);

// Defines `type name parameters`, which runs name_body as compiled for the set in use.
#ifdef __x86_64__
#define VECTORIZED(type, name, parameters, arguments)                                              \
    __attribute__((flatten, target("arch=x86-64-v4"))) static type name##_avx512 parameters {      \
        return name##_body arguments;                                                              \
    }                                                                                              \
    __attribute__((flatten, target("arch=x86-64-v3"))) static type name##_avx2 parameters {        \
        return name##_body arguments;                                                              \
    }                                                                                              \
    static type name parameters {                                                                  \
        InstructionSet set = instruction_set();                                                    \
        return set == SET_AVX512 ? name##_avx512 arguments                                         \
               : set == SET_AVX2 ? name##_avx2 arguments                                           \
                                 : name##_body arguments;                                          \
    }
#else
#define VECTORIZED(type, name, parameters, arguments)                                              \
    static type name parameters {                                                                  \
        return name##_body arguments;                                                              \
    }
#endif
