#include "solver/algebra/instruction_set.h"

#include <stdlib.h>
#include <string.h>

const char *instruction_set_name(InstructionSet set) {
    static const char *const names[SET_COUNT] = {"baseline", "avx2", "avx512"};
    return names[set];
}

InstructionSet instruction_set_widest(void) {
#if defined(__x86_64__) && !defined(__clang__)
    if (__builtin_cpu_supports("x86-64-v4"))
        return SET_AVX512;
    if (__builtin_cpu_supports("x86-64-v3"))
        return SET_AVX2;
#elif defined(__x86_64__)
    if (__builtin_cpu_supports("avx2") && __builtin_cpu_supports("bmi2"))
        return __builtin_cpu_supports("avx512vl") ? SET_AVX512 : SET_AVX2;
#endif
    return SET_BASELINE;
}

// SET_COUNT for an unknown name.
static InstructionSet widest_allowed(void) {
    const char *name = getenv(INSTRUCTION_SET_VARIABLE);
    if (!name || !*name)
        return SET_AVX512;
    InstructionSet set = 0;
    while (set < SET_COUNT && strcmp(name, instruction_set_name(set)) != 0)
        set++;
    return set;
}

bool instruction_set_is_named_rightly(void) {
    return widest_allowed() != SET_COUNT;
}

InstructionSet instruction_set(void) {
    static InstructionSet chosen = SET_COUNT;
    if (chosen == SET_COUNT) {
        InstructionSet widest = instruction_set_widest(), allowed = widest_allowed();
        chosen = allowed < widest ? allowed : widest;
    }
    return chosen;
}
