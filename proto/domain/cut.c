// Pressure is continuous over the cells that share a vertex, so fluid would leak through a wall
// without thickness, or through a point where two walls touch. Here the fans of cells on either
// side get a vertex each. Corners are numbered cell by cell.
#include <stdlib.h>

#include "proto/base/memory.h"
#include "proto/base/sets.h"
#include "proto/domain/placement.h"
#include "proto/mesh/topology.h"

// Per facet, whether it has fluid on both sides and is a wall.
static bool *find_walls(const Domain *domain, const Spec *spec) {
    bool *walls = memory_array(domain->mesh->facet_count, sizeof *walls);
    for (size_t b = 0; b < spec->boundary_count; b++) {
        const BoundarySpec *boundary = &spec->boundaries[b];
        if (!boundary_is_wall(boundary->kind) || boundary->where || boundary->elsewhere)
            continue;
        Selection facets = boundary_facets(domain->mesh, boundary);
        for (int i = 0; i < facets.count; i++)
            walls[facets.items[i]] = fluid_sides(domain, facets.items[i]) == 2;
        free(facets.items);
    }
    return walls;
}

static int corner_of(const Mesh *mesh, int cell, int vertex) {
    int k = 0;
    while (mesh_cell(mesh, cell)[k] != vertex)
        k++;
    return (mesh->dimension + 1) * cell + k;
}

static int *corner_vertex(const Mesh *mesh, int corner) {
    return mesh_cell(mesh, corner / (mesh->dimension + 1)) + corner % (mesh->dimension + 1);
}

static int *find_fans(const Mesh *mesh, const bool *walls) {
    int *fans = sets_create((mesh->dimension + 1) * mesh->cell_count);
    for (int f = 0; f < mesh->facet_count; f++) {
        const MeshFacet *facet = &mesh->facets[f];
        for (int k = 0; k < mesh->dimension && !mesh_is_outer(mesh, f) && !walls[f]; k++)
            sets_join(fans, corner_of(mesh, facet->cells[0], facet->vertices[k]),
                      corner_of(mesh, facet->cells[1], facet->vertices[k]));
    }
    return fans;
}

// A vertex of the solid stays whole, since it may be a hinge.
static void number_vertices(const Domain *domain, int *fans, Mesh *cut) {
    const Mesh *mesh = domain->mesh;
    int per_cell = mesh->dimension + 1;
    enum { UNUSED, TAKEN, WHOLE };
    unsigned char *uses = memory_array(mesh->vertex_count, sizeof *uses);
    for (int corner = 0; corner < per_cell * mesh->cell_count; corner++)
        if (domain->solid[corner / per_cell])
            uses[*corner_vertex(mesh, corner)] = WHOLE;
    for (int corner = 0; corner < per_cell * mesh->cell_count; corner++) {
        int vertex = *corner_vertex(mesh, corner), first = sets_find(fans, corner);
        if (first < corner)
            vertex = *corner_vertex(cut, first);
        else if (uses[vertex] == TAKEN)
            vertex = cut->vertex_count++;
        else if (uses[vertex] == UNUSED)
            uses[vertex] = TAKEN;
        *corner_vertex(cut, corner) = vertex;
    }
    free(uses);
}

// The cells keep their numbers, and both banks of a facet stay in its groups.
static void take_groups(const Mesh *mesh, Mesh *cut) {
    cut->group_count = mesh->group_count;
    cut->groups = memory_array(mesh->group_count, sizeof *cut->groups);
    for (int g = 0; g < mesh->group_count; g++) {
        MeshGroup group = mesh->groups[g];
        int *members = memory_array(2 * (size_t)group.member_count, sizeof *members), count = 0;
        for (int i = 0; i < group.member_count && group.kind == GROUP_REGION; i++)
            members[count++] = group.members[i];
        for (int i = 0; i < 2 * group.member_count && group.kind == GROUP_BOUNDARY; i++) {
            int facet = group.members[i / 2], cell = mesh->facets[facet].cells[i % 2];
            if (cell >= 0)
                members[count++] =
                    mesh_side_facet(cut, cell, mesh_facet_from(mesh, facet, i % 2).side);
        }
        cut->groups[g] = (MeshGroup){group.kind, group.tag, memory_text(group.name), members,
                                     sort_unique(members, count)};
    }
}

static void take_shape(const Mesh *mesh, Mesh *cut) {
    free(cut->coordinates);
    cut->coordinates = memory_array(cut->vertex_count, cut->dimension * sizeof(double));
    mesh_connect(cut, NULL); // cells that did not overlap before cannot now
    for (int cell = 0; cell < mesh->cell_count; cell++)
        for (int k = 0; k < mesh_simplex(mesh)->node_count; k++)
            mesh_move_node(cut, mesh_cell(cut, cell)[k],
                           mesh_point(mesh, mesh_cell(mesh, cell)[k]));
}

void cut_along_walls(Domain *domain, const Spec *spec) {
    Mesh *mesh = domain->mesh;
    Mesh *cut = mesh_create(mesh->dimension, mesh->vertex_count, mesh->cell_count);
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
