// Before distribution the plex has the mesh's cells as its first points and the mesh's nodes after
// them, an edge standing for its middle node. In space the facets come last.
#include "solver/fem/distribution.h"

#include <petscdmplex.h>

#include "proto/base/memory.h"
#include "proto/mesh/mesh.h"

// Sets the cones of a cell and of its parts; those that it shares are set again by its neighbours.
// Only which points meet matters here, and not how they are oriented.
static PetscErrorCode set_cones_of_cell(DM plex, const Mesh *mesh, int cell) {
    const Simplex *simplex = mesh_simplex(mesh);
    PetscInt nodes[MAX_CELL_NODES] = {0}, facets[MAX_CELL_VERTICES];
    for (int a = 0; a < simplex->node_count; a++)
        nodes[a] = mesh->cell_count + mesh_cell(mesh, cell)[a];
    for (int e = 0; e < simplex->edge_count; e++) {
        PetscInt a = nodes[simplex->edges[e][0]], b = nodes[simplex->edges[e][1]];
        PetscCall(DMPlexSetCone(plex, nodes[simplex->vertex_count + e],
                                (const PetscInt[]){PetscMin(a, b), PetscMax(a, b)}));
    }
    if (simplex->dimension == 2)
        return DMPlexSetCone(plex, cell, nodes + simplex->vertex_count);
    for (int side = 0; side < simplex->vertex_count; side++) {
        const int *edges = simplex->sides[side] + MAX_SIDE_VERTICES;
        facets[side] = mesh->cell_count + mesh->node_count + mesh_side_facet(mesh, cell, side);
        PetscCall(
            DMPlexSetCone(plex, facets[side],
                          (const PetscInt[]){nodes[edges[0]], nodes[edges[1]], nodes[edges[2]]}));
    }
    return DMPlexSetCone(plex, cell, facets);
}

static PetscErrorCode set_cones(DM plex, const Mesh *mesh) {
    int dimension = mesh_simplex(mesh)->dimension, cells = mesh->cell_count;
    int first_edge = cells + mesh->vertex_count, first_facet = cells + mesh->node_count;
    int end = first_facet + (dimension == 3 ? mesh_facet_count(mesh) : 0);
    PetscCall(DMPlexSetChart(plex, 0, end));
    for (int cell = 0; cell < cells; cell++)
        PetscCall(DMPlexSetConeSize(plex, cell, dimension + 1));
    for (int point = first_edge; point < end; point++)
        PetscCall(DMPlexSetConeSize(plex, point, point < first_facet ? 2 : 3));
    PetscCall(DMSetUp(plex));
    for (int cell = 0; cell < cells; cell++)
        PetscCall(set_cones_of_cell(plex, mesh, cell));
    return 0;
}

static PetscErrorCode build_plex(MPI_Comm comm, const Mesh *mesh, DM *plex) {
    int rank;
    PetscCallMPI(MPI_Comm_rank(comm, &rank));
    PetscCall(DMPlexCreate(comm, plex));
    PetscCall(DMSetDimension(*plex, mesh_simplex(mesh)->dimension));
    if (rank == 0) {
        PetscCall(set_cones(*plex, mesh));
    } else {
        PetscCall(DMPlexSetChart(*plex, 0, 0));
        PetscCall(DMSetUp(*plex));
    }
    PetscCall(DMPlexSymmetrize(*plex));
    return DMPlexStratify(*plex);
}

// Sets *origins to the undistributed number of every local point.
static PetscErrorCode distribute(DM *plex, Distribution *distribution, int **origins) {
    DM distributed = NULL;
    PetscSF migration = NULL;
    PetscCall(DMPlexDistribute(*plex, 0, &migration, &distributed));
    if (distributed) {
        PetscCall(DMDestroy(plex));
        *plex = distributed;
        PetscCall(DMGetPointSF(*plex, &distribution->sharing));
        PetscCall(PetscObjectReference((PetscObject)distribution->sharing));
    }
    PetscCall(DMPlexGetChart(*plex, NULL, &distribution->point_count));
    *origins = memory_array(distribution->point_count, sizeof **origins);
    const PetscInt *leaves = NULL;
    const PetscSFNode *roots = NULL;
    if (distributed)
        PetscCall(PetscSFGetGraph(migration, NULL, NULL, &leaves, &roots));
    for (int i = 0; i < distribution->point_count; i++)
        (*origins)[leaves ? leaves[i] : i] = roots ? roots[i].index : i;
    return PetscSFDestroy(&migration);
}

static PetscErrorCode mark_ghosts(Distribution *distribution) {
    distribution->ghost = memory_array(distribution->point_count, sizeof *distribution->ghost);
    PetscInt count = 0;
    const PetscInt *leaves = NULL;
    if (distribution->sharing)
        PetscCall(PetscSFGetGraph(distribution->sharing, NULL, &count, &leaves, NULL));
    for (int i = 0; i < count; i++)
        distribution->ghost[leaves ? leaves[i] : i] = true;
    return 0;
}

static PetscErrorCode order_cells(DM plex, const int *origins, Distribution *distribution) {
    distribution->cells = memory_array(distribution->cell_count, sizeof *distribution->cells);
    IS ordering;
    const PetscInt *place;
    PetscCall(DMPlexGetOrdering(plex, MATORDERINGRCM, NULL, &ordering));
    PetscCall(ISGetIndices(ordering, &place));
    for (int c = 0; c < distribution->cell_count; c++)
        distribution->cells[place[c]] = origins[c];
    PetscCall(ISRestoreIndices(ordering, &place));
    return ISDestroy(&ordering);
}

PetscErrorCode distribution_create(MPI_Comm comm, const Mesh *mesh, Distribution *distribution) {
    DM plex;
    int *origins = NULL;
    *distribution = (Distribution){0};
    PetscCall(build_plex(comm, mesh, &plex));
    PetscCall(distribute(&plex, distribution, &origins));
    distribution->point_of_node =
        memory_array(mesh->node_count, sizeof *distribution->point_of_node);
    for (int node = 0; node < mesh->node_count; node++)
        distribution->point_of_node[node] = -1;
    for (int point = 0; point < distribution->point_count; point++) {
        if (origins[point] < mesh->cell_count)
            distribution->cell_count++;
        else if (origins[point] < mesh->cell_count + mesh->node_count)
            distribution->point_of_node[origins[point] - mesh->cell_count] = point;
    }
    PetscErrorCode status = order_cells(plex, origins, distribution);
    free(origins);
    PetscCall(status);
    PetscCall(mark_ghosts(distribution));
    return DMDestroy(&plex);
}

PetscErrorCode distribution_destroy(Distribution *distribution) {
    free(distribution->cells);
    free(distribution->point_of_node);
    free(distribution->ghost);
    return PetscSFDestroy(&distribution->sharing);
}
