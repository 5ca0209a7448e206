#include "solver/output/merge.h"

#include "proto/base/memory.h"

enum { BATCH_ITEMS = 128, BATCH_TAG = 1 };

// What has come from one rank and is not yet taken. A batch that is not full is its last.
typedef struct {
    const char *next, *end;
    bool is_last;
} Queue;

// Each send waits for its receive, or MPI might keep all batches on rank 0.
static PetscErrorCode send_batches(MPI_Comm comm, SortedList own) {
    for (int first = 0; first <= own.count; first += BATCH_ITEMS) {
        size_t size = PetscMin(own.count - first, BATCH_ITEMS) * own.item_size;
        PetscCallMPI(MPI_Ssend((const char *)own.items + first * own.item_size, (int)size, MPI_BYTE,
                               0, BATCH_TAG, comm));
    }
    return 0;
}

static PetscErrorCode refill(MPI_Comm comm, int rank, char *room, int room_size, Queue *queue) {
    MPI_Status status;
    int size = 0;
    PetscCallMPI(MPI_Recv(room, room_size, MPI_BYTE, rank, BATCH_TAG, comm, &status));
    PetscCallMPI(MPI_Get_count(&status, MPI_BYTE, &size));
    *queue = (Queue){room, room + size, size < room_size};
    return 0;
}

typedef struct {
    MPI_Comm comm;
    SortedList own;
    int rank_count;
    Queue *queues;
    char *batches;
} Merge;

// Sets `least` to the queue whose item comes first, or to NULL at the end.
static PetscErrorCode find_least(const Merge *merge, Queue **least) {
    size_t batch_size = BATCH_ITEMS * merge->own.item_size;
    *least = NULL;
    for (int rank = 0; rank < merge->rank_count; rank++) {
        Queue *queue = &merge->queues[rank];
        if (queue->next == queue->end && !queue->is_last)
            PetscCall(refill(merge->comm, rank, merge->batches + rank * batch_size, (int)batch_size,
                             queue));
        if (queue->next != queue->end &&
            (!*least || merge->own.compare(queue->next, (*least)->next) < 0))
            *least = queue;
    }
    return 0;
}

PetscErrorCode merge_lists(MPI_Comm comm, SortedList own, void *context,
                           void (*take)(void *context, const void *item)) {
    Merge merge = {.comm = comm, .own = own};
    int rank;
    PetscCallMPI(MPI_Comm_rank(comm, &rank));
    if (rank != 0)
        return send_batches(comm, own);
    PetscCallMPI(MPI_Comm_size(comm, &merge.rank_count));
    merge.queues = memory_array(merge.rank_count, sizeof(Queue));
    merge.batches = memory_array(merge.rank_count, BATCH_ITEMS * own.item_size);
    merge.queues[0] = (Queue){own.items, (const char *)own.items + own.count * own.item_size, true};
    Queue *least = NULL;
    PetscErrorCode error = 0;
    while (!(error = find_least(&merge, &least)) && least) {
        take(context, least->next);
        least->next += own.item_size;
    }
    free(merge.queues);
    free(merge.batches);
    return error;
}
