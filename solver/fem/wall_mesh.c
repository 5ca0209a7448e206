#include "solver/fem/wall_mesh.h"

#include "proto/base/memory.h"

static void add_side(WallMesh *walls, int wall, Facet facet) {
    const Space *space = walls->space;
    WallSide side = {.facet = facet, .wall = wall};
    for (int k = 0; k < space->element.simplex->side->node_count; k++) {
        int node = mesh_side_node(space->mesh, facet, k);
        if (walls->of_node[node] < 0 && space->index[FIELD_VELOCITY][node] >= 0) {
            walls->of_node[node] = walls->node_count;
            walls->nodes[walls->node_count++] = node;
        }
        side.nodes[k] = walls->of_node[node];
    }
    if (space_holds(space, facet.cell))
        walls->sides[walls->side_count++] = side;
}

static PetscErrorCode link_ranks(WallMesh *walls) {
    const Space *space = walls->space;
    PetscInt *numbers = memory_array(walls->node_count, sizeof *numbers);
    for (int i = 0; i < walls->node_count; i++)
        numbers[i] = domain_node_number(space->domain, walls->nodes[i]);
    PetscLayout layout;
    PetscCall(PetscLayoutCreateFromSizes(space->comm, PETSC_DECIDE, space->domain->whole.node_count,
                                         1, &layout));
    PetscCall(PetscLayoutGetLocalSize(layout, &walls->total_count));
    PetscCall(PetscSFCreate(space->comm, &walls->shared));
    PetscCall(PetscSFSetGraphLayout(walls->shared, layout, walls->node_count, NULL,
                                    PETSC_COPY_VALUES, numbers));
    PetscCallMPI(MPI_Type_contiguous(MAX_DIMENSION, MPI_DOUBLE, &walls->vector_type));
    PetscCallMPI(MPI_Type_commit(&walls->vector_type));
    walls->totals = memory_array(walls->total_count, sizeof(Vector));
    free(numbers);
    return PetscLayoutDestroy(&layout);
}

PetscErrorCode wall_mesh_create(const Space *space, WallMesh *walls) {
    const Domain *domain = space->domain;
    size_t facets = 0;
    for (size_t w = 0; w <= domain->boundary_count; w++)
        facets += domain->walls[w].count;
    *walls = (WallMesh){.space = space,
                        .sides = memory_array(facets, sizeof(WallSide)),
                        .nodes = memory_array(facets * MAX_SIDE_NODES, sizeof(int)),
                        .of_node = memory_array(space->mesh->node_count, sizeof(int))};
    for (int node = 0; node < space->mesh->node_count; node++)
        walls->of_node[node] = -1;
    for (size_t w = 0; w <= domain->boundary_count; w++)
        for (int f = 0; f < domain->walls[w].count; f++)
            add_side(walls, (int)w, domain->walls[w].items[f]);
    double sides = walls->side_count;
    PetscCall(space_sum(space, &sides, 1));
    walls->present = sides > 0;
    return walls->present && space->distributed ? link_ranks(walls) : 0;
}

PetscErrorCode wall_mesh_destroy(WallMesh *walls) {
    free(walls->sides);
    free(walls->nodes);
    free(walls->of_node);
    if (walls->totals)
        PetscCallMPI(MPI_Type_free(&walls->vector_type));
    free(walls->totals);
    return PetscSFDestroy(&walls->shared);
}

PetscErrorCode wall_mesh_sum(const WallMesh *walls, Vector *shares) {
    if (!walls->shared)
        return 0;
    MPI_Datatype type = walls->vector_type;
    PetscCall(PetscArrayzero(walls->totals, walls->total_count));
    PetscCall(PetscSFReduceBegin(walls->shared, type, shares, walls->totals, MPI_SUM));
    PetscCall(PetscSFReduceEnd(walls->shared, type, shares, walls->totals, MPI_SUM));
    PetscCall(PetscSFBcastBegin(walls->shared, type, walls->totals, shares, MPI_REPLACE));
    return PetscSFBcastEnd(walls->shared, type, walls->totals, shares, MPI_REPLACE);
}
