// Finds where walls leave P2-P1 tetrahedra too few velocities to determine the pressure.
//
// The velocity in the middle of a free edge sees the sum of volume × pressure gradient over the
// cells around it. Along the edge, that ties the pressures at its ends together. Across the edge,
// it ties in up to two more pressures from the ring of vertices around it. That is enough for most
// cells with four corners on a wall, but not for one that alone fills a corner, nor in a gap one
// cell wide. A vertex at a cell's center ties all its corners together.
#include <stdlib.h>

#include "proto/base/memory.h"
#include "proto/base/sets.h"
#include "proto/domain/placement.h"
#include "proto/mesh/cell.h"
#include "proto/mesh/topology.h"
#include "proto/mesh/transform.h"

enum { PASSES = 8 };             // what is still loose then is split, which does no harm
static const double WEAK = 0.05; // of a tie, relative to one at right angles

// The share that the pressure at a vertex of a cell has in what one of its edges sees.
typedef struct {
    int edge, vertex;
    Point share;
} Tie;

static void hold_side(const Mesh *mesh, Facet facet, bool *held) {
    for (int k = MAX_SIDE_VERTICES; k < MAX_SIDE_NODES; k++)
        held[mesh_side_node(mesh, facet, k) - mesh->vertex_count] = true;
}

// Per edge. A stiff solid is as good as a wall.
static bool *find_held_edges(const Domain *domain, const Spec *spec) {
    const Mesh *mesh = domain->mesh;
    bool *held = memory_array(mesh->edge_count, sizeof *held);
    for (size_t b = 0; b < spec->boundary_count; b++)
        for (int i = 0;
             i < domain->boundaries[b].count && boundary_gives_velocity(spec->boundaries[b].kind);
             i++)
            hold_side(mesh, domain->boundaries[b].items[i], held);
    for (int cell = 0; cell < mesh->cell_count; cell++)
        for (int side = 0; side < MAX_CELL_VERTICES && domain->solid[cell]; side++)
            hold_side(mesh, (Facet){cell, side}, held);
    return held;
}

static bool is_loose(const Domain *domain, int *tied, int cell) {
    const int *vertices = mesh_cell(domain->mesh, cell);
    for (int k = 1; k < MAX_CELL_VERTICES && !domain->solid[cell]; k++)
        if (sets_find(tied, vertices[k]) != sets_find(tied, vertices[0]))
            return true;
    return false;
}

// Each side's edges see the vertex opposite it. Returns how many ties there are.
static int list_ties(const Mesh *mesh, int cell, const bool *held, Tie *ties) {
    int count = 0;
    for (Facet facet = {cell, 0}; facet.side < MAX_CELL_VERTICES; facet.side++) {
        const int *side = mesh_simplex(mesh)->sides[facet.side];
        int apex = mesh_cell(mesh, cell)[0 + 1 + 2 + 3 - side[0] - side[1] - side[2]];
        for (int k = MAX_SIDE_VERTICES; k < MAX_SIDE_NODES; k++) {
            int edge = mesh_side_node(mesh, facet, k) - mesh->vertex_count;
            if (!held[edge])
                ties[count++] = (Tie){edge, apex, side_normal(mesh, facet)};
        }
    }
    return count;
}

// Takes the ties of one edge.
static void tie_ring(const Mesh *mesh, const Tie *ties, int count, int *tied) {
    int own = sets_find(tied, mesh->edges[ties->edge].vertices[0]), others[2] = {-1, -1};
    Point sums[2] = {0};
    double size = 0;
    for (const Tie *tie = ties; tie < ties + count; tie++) {
        int set = sets_find(tied, tie->vertex), k = others[0] >= 0 && others[0] != set;
        if (set == own)
            continue;
        if (others[k] >= 0 && others[k] != set)
            return;
        others[k] = set;
        sums[k] = point_along(sums[k], 1, tie->share);
        size += point_length(tie->share);
    }
    bool firm = others[1] < 0
                    ? point_length(sums[0]) > WEAK * size
                    : point_length(point_cross(sums[0], sums[1])) > WEAK * size * size / 4;
    for (int k = 0; k < 2 && firm && others[k] >= 0; k++)
        sets_join(tied, own, others[k]);
}

static int compare_ties(const void *a, const void *b) {
    const Tie *first = a, *second = b;
    return first->edge != second->edge ? first->edge - second->edge
                                       : first->vertex - second->vertex;
}

static void tie_rings(const Domain *domain, const bool *held, int *tied) {
    const Mesh *mesh = domain->mesh;
    size_t loose = 0;
    for (int cell = 0; cell < mesh->cell_count; cell++)
        loose += is_loose(domain, tied, cell);
    Tie *ties = memory_array(loose * MAX_CELL_VERTICES * MAX_SIDE_VERTICES, sizeof *ties);
    int count = 0;
    for (int cell = 0; cell < mesh->cell_count; cell++)
        if (is_loose(domain, tied, cell))
            count += list_ties(mesh, cell, held, ties + count);
    qsort(ties, count, sizeof *ties, compare_ties);
    for (int pass = 0; pass < PASSES; pass++)
        for (int first = 0, end = 0; first < count; first = end) {
            while (end < count && ties[end].edge == ties[first].edge)
                end++;
            tie_ring(mesh, ties + first, end - first, tied);
        }
    free(ties);
}

// Per cell, or NULL if there is none.
static bool *find_loose_cells(const Domain *domain, const Spec *spec) {
    const Mesh *mesh = domain->mesh;
    bool *held = find_held_edges(domain, spec), *loose = NULL;
    int *tied = sets_create(mesh->vertex_count);
    for (int edge = 0; edge < mesh->edge_count; edge++)
        if (!held[edge])
            sets_join(tied, mesh->edges[edge].vertices[0], mesh->edges[edge].vertices[1]);
    tie_rings(domain, held, tied);
    for (int cell = 0; cell < mesh->cell_count; cell++)
        if (is_loose(domain, tied, cell)) {
            loose = loose ? loose : memory_array(mesh->cell_count, sizeof *loose);
            loose[cell] = true;
        }
    free(tied);
    free(held);
    return loose;
}

bool split_tight_corners(Domain *domain, const Spec *spec) {
    bool *loose = domain->mesh->dimension == 3 ? find_loose_cells(domain, spec) : NULL;
    if (!loose)
        return false;
    int *parents;
    Mesh *mesh = mesh_split_cells(domain->mesh, loose, &parents);
    bool *solid = memory_array(mesh->cell_count, sizeof *solid);
    for (int cell = 0; cell < mesh->cell_count; cell++)
        solid[cell] = domain->solid[parents[cell]];
    mesh_free(domain->mesh);
    free(domain->solid);
    domain->mesh = mesh;
    domain->solid = solid;
    free(parents);
    free(loose);
    return true;
}
