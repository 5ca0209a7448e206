// Brings a list that is no larger than a surface of the mesh to rank 0.
#pragma once

#include <petscsys.h>

typedef struct {
    void *items; // from memory_array()
    int count;
    size_t item_size;
} List;

// Replaces rank 0's list with the lists of all ranks, and empties the others. Collective.
PetscErrorCode gather_list(MPI_Comm comm, List *list);
