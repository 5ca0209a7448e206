#include "solver/fem/distribution.h"

#include <malloc.h>
#include <petscpartitioner.h>

#include "proto/base/memory.h"
#include "proto/domain/part.h"

// Which cells share a facet: those of cell i are from neighbours[starts[i]] on.
typedef struct {
    PetscInt *starts, *neighbours;
} Graph;

static PetscErrorCode graph_create(const Mesh *mesh, Graph *graph) {
    PetscCall(PetscMalloc2(mesh->cell_count + 1, &graph->starts,
                           (size_t)mesh->cell_count * (mesh->dimension + 1), &graph->neighbours));
    int count = 0;
    for (int cell = 0; cell < mesh->cell_count; cell++) {
        graph->starts[cell] = count;
        for (int side = 0; side <= mesh->dimension; side++)
            if (mesh_neighbour(mesh, cell, side) >= 0)
                graph->neighbours[count++] = mesh_neighbour(mesh, cell, side);
    }
    graph->starts[mesh->cell_count] = count;
    return 0;
}

// `members` has the cells of one rank after another.
static PetscErrorCode list_ranks(PetscSection sizes, IS members, int rank_count, int *ranks) {
    const PetscInt *cells;
    PetscCall(ISGetIndices(members, &cells));
    for (PetscInt rank = 0, next = 0, size = 0; rank < rank_count; rank++) {
        PetscCall(PetscSectionGetDof(sizes, rank, &size));
        for (int i = 0; i < size; i++)
            ranks[cells[next++]] = rank;
    }
    return ISRestoreIndices(members, &cells);
}

static PetscErrorCode partition(const Mesh *mesh, int rank_count, int *ranks) {
    Graph graph;
    PetscPartitioner scotch;
    PetscSection sizes;
    IS members;
    PetscCall(graph_create(mesh, &graph));
    PetscCall(PetscPartitionerCreate(PETSC_COMM_SELF, &scotch));
    PetscCall(PetscPartitionerSetType(scotch, PETSCPARTITIONERPTSCOTCH));
    PetscCall(PetscSectionCreate(PETSC_COMM_SELF, &sizes));
    PetscCall(PetscPartitionerPartition(scotch, rank_count, mesh->cell_count, graph.starts,
                                        graph.neighbours, NULL, NULL, sizes, &members));
    PetscCall(list_ranks(sizes, members, rank_count, ranks));
    PetscCall(ISDestroy(&members));
    PetscCall(PetscSectionDestroy(&sizes));
    PetscCall(PetscPartitionerDestroy(&scotch));
    return PetscFree2(graph.starts, graph.neighbours);
}

typedef struct {
    MPI_Comm comm;
    int rank; // at the other end
} Link;

// The limit on cells keeps every array far below 2 GB.
static void *send_array(void *context, void *items, size_t count, size_t size) {
    const Link *link = context;
    PetscCallAbort(link->comm,
                   MPI_Send(items, (int)(count * size), MPI_BYTE, link->rank, 0, link->comm));
    return items;
}

static void *receive_array(void *context, void *items, size_t count, size_t size) {
    const Link *link = context;
    items = memory_array(count, size);
    PetscCallAbort(link->comm, MPI_Recv(items, (int)(count * size), MPI_BYTE, link->rank, 0,
                                        link->comm, MPI_STATUS_IGNORE));
    return items;
}

// Rank 0 comes last, so it owns none of the nodes that it shares: it has the files to write.
static Domain *send_parts(MPI_Comm comm, int rank_count, Division *division) {
    for (int rank = rank_count - 1; rank > 0; rank--)
        domain_free(
            part_carry(division_part(division, rank), (Carrier){&(Link){comm, rank}, send_array}));
    return division_part(division, 0);
}

static PetscErrorCode divide(MPI_Comm comm, int rank_count, const Spec *spec, Domain **domain) {
    Domain *whole = *domain;
    int *ranks;
    PetscCall(PetscCalloc1(whole->mesh->cell_count, &ranks));
    PetscCall(partition(whole->mesh, rank_count, ranks));
    Division division = division_create(spec, whole, ranks);
    *domain = send_parts(comm, rank_count, &division);
    division_destroy(&division);
    (*domain)->warnings = whole->warnings;
    whole->warnings = (Warnings){0};
    domain_free(whole);
    PetscCall(PetscFree(ranks));
    malloc_trim(0); // or the heap would keep the room that the whole mesh took
    return 0;
}

PetscErrorCode distribution_deal(MPI_Comm comm, const Spec *spec, Domain **domain) {
    int rank, rank_count;
    PetscCallMPI(MPI_Comm_rank(comm, &rank));
    PetscCallMPI(MPI_Comm_size(comm, &rank_count));
    if (rank == 0)
        return rank_count > 1 ? divide(comm, rank_count, spec, domain) : 0;
    *domain = part_carry(NULL, (Carrier){&(Link){comm, 0}, receive_array});
    return 0;
}
