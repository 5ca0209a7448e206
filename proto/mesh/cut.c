// Pressure is continuous over the cells that share a vertex, so fluid would leak through a wall
// without thickness, or through a point where two walls touch. Here the fans of cells on either
// side get a vertex each. Corner 3 c + k is vertex k of cell c.
#include <stdlib.h>
#include <string.h>

#include "proto/base/memory.h"
#include "proto/base/sets.h"
#include "proto/mesh/placement.h"
#include "proto/mesh/topology.h"

// Per edge, whether it has fluid on both sides and is a wall.
static bool *find_walls(const Domain *domain, const Spec *spec) {
    bool *walls = memory_array(domain->mesh->edge_count, sizeof *walls);
    for (size_t b = 0; b < spec->boundary_count; b++) {
        const BoundarySpec *boundary = &spec->boundaries[b];
        if (!boundary_is_wall(boundary->kind) || boundary->where || boundary->elsewhere)
            continue;
        Selection edges = boundary_edges(domain->mesh, boundary);
        for (int i = 0; i < edges.count; i++)
            walls[edges.items[i]] = fluid_sides(domain, edges.items[i]) == 2;
        free(edges.items);
    }
    return walls;
}

static int *find_fans(const Mesh *mesh, const bool *walls) {
    int *fans = sets_create(3 * mesh->cell_count);
    for (int edge = 0; edge < mesh->edge_count; edge++) {
        const int *cells = mesh->edges[edge].cells;
        if (cells[1] < 0 || walls[edge])
            continue;
        Facet a = facet_in_cell(mesh, edge, cells[0]), b = facet_in_cell(mesh, edge, cells[1]);
        for (int end = 0; end < 2; end++)
            sets_join(fans, 3 * a.cell + (a.side + end) % 3, 3 * b.cell + (b.side + 1 - end) % 3);
    }
    return fans;
}

// A vertex of the solid stays whole, since it may be a hinge.
static void number_vertices(const Domain *domain, int *fans, Mesh *cut) {
    const Mesh *mesh = domain->mesh;
    enum { UNUSED, TAKEN, WHOLE };
    unsigned char *uses = memory_array(mesh->vertex_count, sizeof *uses);
    for (int corner = 0; corner < 3 * mesh->cell_count; corner++)
        if (domain->solid[corner / 3])
            uses[mesh->cells[corner / 3][corner % 3]] = WHOLE;
    for (int corner = 0; corner < 3 * mesh->cell_count; corner++) {
        int vertex = mesh->cells[corner / 3][corner % 3], first = sets_find(fans, corner);
        if (first < corner)
            vertex = cut->cells[first / 3][first % 3];
        else if (uses[vertex] == TAKEN)
            vertex = cut->vertex_count++;
        else if (uses[vertex] == UNUSED)
            uses[vertex] = TAKEN;
        cut->cells[corner / 3][corner % 3] = vertex;
    }
    free(uses);
}

// The cells keep their numbers, and both banks of an edge stay in its groups.
static void take_groups(const Mesh *mesh, Mesh *cut) {
    cut->group_count = mesh->group_count;
    cut->groups = memory_array(mesh->group_count, sizeof *cut->groups);
    for (int g = 0; g < mesh->group_count; g++) {
        MeshGroup group = mesh->groups[g];
        int *members = memory_array(2 * (size_t)group.member_count, sizeof *members), count = 0;
        for (int i = 0; i < group.member_count && group.dimension == 2; i++)
            members[count++] = group.members[i];
        for (int i = 0; i < 2 * group.member_count && group.dimension == 1; i++) {
            int edge = group.members[i / 2], cell = mesh->edges[edge].cells[i % 2];
            if (cell >= 0)
                members[count++] = mesh_side_edge(cut, cell, facet_in_cell(mesh, edge, cell).side);
        }
        cut->groups[g] = (MeshGroup){group.dimension, group.tag, memory_text(group.name), members,
                                     sort_unique(members, count)};
    }
}

static void take_shape(const Mesh *mesh, Mesh *cut) {
    cut->nodes = memory_array(cut->vertex_count, sizeof *cut->nodes);
    mesh_connect(cut, NULL); // cells that did not overlap before cannot now
    for (int cell = 0; cell < mesh->cell_count; cell++)
        for (int k = 0; k < 6; k++)
            memcpy(cut->nodes[cut->cells[cell][k]], mesh->nodes[mesh->cells[cell][k]],
                   sizeof *cut->nodes);
}

void cut_along_walls(Domain *domain, const Spec *spec) {
    Mesh *mesh = domain->mesh, *cut = memory_array(1, sizeof *cut);
    *cut = (Mesh){.vertex_count = mesh->vertex_count,
                  .cell_count = mesh->cell_count,
                  .cells = memory_array(mesh->cell_count, sizeof *cut->cells)};
    bool *walls = find_walls(domain, spec);
    int *fans = find_fans(mesh, walls);
    number_vertices(domain, fans, cut);
    free(fans);
    free(walls);
    if (cut->vertex_count == mesh->vertex_count) {
        mesh_free(cut);
        return;
    }
    take_shape(mesh, cut);
    take_groups(mesh, cut);
    domain->mesh = cut;
    mesh_free(mesh);
}
