// The ranks' sorted lists as one sorted list, which rank 0 reads item by item. It holds a batch of
// each at a time, and never the whole.
#pragma once

#include <petscsys.h>
#include <stdbool.h>

typedef struct {
    const void *items;
    int count;
    size_t item_size;
    int (*compare)(const void *, const void *);
} SortedList;

// Collective. Rank 0 is handed every item; equal ones come in the order of their ranks.
PetscErrorCode merge_lists(MPI_Comm comm, SortedList own, void *context,
                           void (*take)(void *context, const void *item));
