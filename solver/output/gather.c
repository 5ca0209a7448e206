#include "solver/output/gather.h"

#include "proto/base/memory.h"

PetscErrorCode gather_list(MPI_Comm comm, List *list) {
    int rank_count = 0, total = 0;
    PetscCallMPI(MPI_Comm_size(comm, &rank_count));
    int *counts = memory_array(2 * (size_t)rank_count, sizeof *counts);
    int *starts = counts + rank_count;
    PetscCallMPI(MPI_Gather(&list->count, 1, MPI_INT, counts, 1, MPI_INT, 0, comm));
    for (int rank = 0; rank < rank_count; rank++) {
        starts[rank] = total;
        total += counts[rank];
    }
    MPI_Datatype item;
    PetscCallMPI(MPI_Type_contiguous((int)list->item_size, MPI_BYTE, &item));
    PetscCallMPI(MPI_Type_commit(&item));
    List own = *list;
    *list = (List){memory_array(total, own.item_size), total, own.item_size};
    PetscCallMPI(
        MPI_Gatherv(own.items, own.count, item, list->items, counts, starts, item, 0, comm));
    free(own.items);
    free(counts);
    PetscCallMPI(MPI_Type_free(&item));
    return 0;
}
