#include "proto/base/sets.h"

#include "proto/base/memory.h"

int *sets_create(int count) {
    int *sets = memory_array(count, sizeof *sets);
    for (int member = 0; member < count; member++)
        sets[member] = member;
    return sets;
}

int sets_find(int *sets, int member) {
    while (sets[member] != member)
        member = sets[member] = sets[sets[member]];
    return member;
}

void sets_join(int *sets, int member, int other) {
    int a = sets_find(sets, member), b = sets_find(sets, other);
    sets[a > b ? a : b] = a > b ? b : a;
}
