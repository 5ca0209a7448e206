// Disjoint sets of the numbers below a count. Each set goes by its lowest member.
#pragma once

// Every number in a set of its own. Release with free().
int *sets_create(int count);
int sets_find(int *sets, int member);
void sets_join(int *sets, int member, int other);
