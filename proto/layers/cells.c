// The cells of a mesh with layers. A vertex on a wall stays there and gets a stack of copies, the
// last of which takes its place in the fluid's old cells.
#include <stdlib.h>
#include <string.h>

#include "proto/base/memory.h"
#include "proto/layers/plan.h"
#include "proto/mesh/topology.h"
#include "proto/spec/limits.h"

enum { TALLEST_PRISM = LIMIT_LAYERS * MAX_SIDE_VERTICES };

typedef struct {
    const Plan *plan;
    Mesh *layered;
    int *first_copy; // for each old vertex; 0 if it has none
    int *origins;    // for each new vertex, the old one
    int *parents;    // for each new cell
} Builder;

static int copy_of(const Builder *builder, int vertex, int level) {
    return level > 0 && builder->first_copy[vertex] ? builder->first_copy[vertex] + level - 1
                                                    : vertex;
}

static int top_of(const Builder *builder, int vertex) {
    return copy_of(builder, vertex, builder->plan->spec->count);
}

// Cuts the prism over `count` old vertices into simplices, and returns how many. Each raises one
// vertex, which it lists last. The lowest number goes first, so that neighbours agree.
static int cut_prism(const Builder *builder, const int *base, int count,
                     int simplices[TALLEST_PRISM][MAX_CELL_VERTICES]) {
    int front[MAX_SIDE_VERTICES], made = 0;
    memcpy(front, base, count * sizeof *front);
    int order[MAX_SIDE_VERTICES] = {0};
    for (int k = 0; k < count; k++) {
        int lower = 0;
        for (int other = 0; other < count; other++)
            lower += base[other] < base[k];
        order[lower] = k;
    }
    for (int level = 1; level <= builder->plan->spec->count; level++)
        for (const int *k = order; k < order + count; k++) {
            if (!builder->first_copy[base[*k]])
                continue;
            memcpy(simplices[made], front, count * sizeof *front);
            front[*k] = copy_of(builder, base[*k], level);
            simplices[made++][count] = front[*k];
        }
    return made;
}

static int cut_wall(const Builder *builder, int facet,
                    int simplices[TALLEST_PRISM][MAX_CELL_VERTICES]) {
    const Mesh *mesh = builder->plan->mesh;
    Facet side = plan_fluid_side(builder->plan, facet);
    int base[MAX_SIDE_VERTICES] = {0};
    for (int k = 0; k < mesh->dimension; k++) // anticlockwise, for a face seen from the fluid
        base[k] = mesh_side_node(mesh, side, mesh->dimension == 2 ? k : 2 - k);
    return cut_prism(builder, base, mesh->dimension, simplices);
}

static Builder start_mesh(const Plan *plan) {
    const Mesh *mesh = plan->mesh;
    Builder builder = {plan, .first_copy = memory_array(mesh->vertex_count, sizeof(int))};
    int vertex_count = mesh->vertex_count, cell_count = mesh->cell_count;
    for (int vertex = 0; vertex < mesh->vertex_count; vertex++)
        if (plan->guides[vertex].thickness > 0) {
            builder.first_copy[vertex] = vertex_count;
            vertex_count += plan->spec->count;
        }
    int simplices[TALLEST_PRISM][MAX_CELL_VERTICES];
    for (int facet = 0; facet < mesh->facet_count; facet++)
        cell_count += plan->is_wall[facet] ? cut_wall(&builder, facet, simplices) : 0;
    builder.layered = mesh_create(mesh->dimension, vertex_count, cell_count);
    builder.origins = memory_array(vertex_count, sizeof(int));
    builder.parents = memory_array(cell_count, sizeof(int));
    return builder;
}

static void place_vertices(Builder *builder) {
    const Plan *plan = builder->plan;
    int count = plan->spec->count;
    for (int level = 0; level <= count; level++) {
        double share = layers_thickness(plan->spec, level) / layers_thickness(plan->spec, count);
        for (int vertex = 0; vertex < plan->mesh->vertex_count; vertex++) {
            int copy = copy_of(builder, vertex, level);
            builder->origins[copy] = vertex;
            mesh_move_node(
                builder->layered, copy,
                point_along(mesh_point(plan->mesh, vertex), share, plan->shifts[vertex]));
        }
    }
}

static void list_cells(Builder *builder) {
    const Plan *plan = builder->plan;
    const Mesh *mesh = plan->mesh;
    int cell = 0, simplices[TALLEST_PRISM][MAX_CELL_VERTICES];
    for (; cell < mesh->cell_count; cell++) {
        builder->parents[cell] = cell;
        for (int k = 0; k <= mesh->dimension; k++) {
            int vertex = mesh_cell(mesh, cell)[k];
            mesh_cell(builder->layered, cell)[k] =
                plan->is_fluid[cell] ? top_of(builder, vertex) : vertex;
        }
    }
    for (int facet = 0; facet < mesh->facet_count; facet++) {
        int count = plan->is_wall[facet] ? cut_wall(builder, facet, simplices) : 0;
        for (int i = 0; i < count; i++, cell++) {
            builder->parents[cell] = plan_fluid_side(plan, facet).cell;
            memcpy(mesh_cell(builder->layered, cell), simplices[i],
                   (mesh->dimension + 1) * sizeof(int));
        }
    }
}

static int place_in_cell(const Mesh *mesh, int cell, int vertex) {
    int k = 0;
    while (mesh_cell(mesh, cell)[k] != vertex)
        k++;
    return k;
}

// An edge bulges as the old one below it does. So the layers follow a curved wall, and do not fold
// even where they are thinner than its bulge.
static void bend_edge(const Builder *builder, int middle, int parent) {
    const Mesh *mesh = builder->plan->mesh;
    Mesh *layered = builder->layered;
    const int *ends = layered->edges[middle - layered->vertex_count].vertices;
    int from = builder->origins[ends[0]], to = builder->origins[ends[1]];
    if (from == to)
        return;
    int old = mesh_cell(mesh, parent)[simplex_middle(
        mesh_simplex(mesh), place_in_cell(mesh, parent, from), place_in_cell(mesh, parent, to))];
    Point before = point_minus(mesh_point(mesh, to), mesh_point(mesh, from));
    Point after = point_minus(mesh_point(layered, ends[1]), mesh_point(layered, ends[0]));
    mesh_bend_edge(layered, middle,
                   point_along(mesh_chord_middle(layered, middle),
                               point_dot(after, before) / point_dot(before, before),
                               point_minus(mesh_point(mesh, old), mesh_chord_middle(mesh, old))));
}

// The layers' sides along a border, over the ridge that lacks its vertex `across`.
static int list_sides(const Builder *builder, const int *vertices, int across, int *facets) {
    int dimension = builder->layered->dimension, ridge[MAX_SIDE_VERTICES] = {0};
    for (int k = 1; k < dimension; k++)
        ridge[k - 1] = vertices[(across + k) % dimension];
    int simplices[TALLEST_PRISM][MAX_CELL_VERTICES], found = 0;
    for (int i = 0, count = cut_prism(builder, ridge, dimension - 1, simplices); i < count; i++) {
        facets[found] = mesh_find_facet(builder->layered, simplices[i]);
        found += facets[found] >= 0; // unless the ridge is not a wall's
    }
    return found;
}

// Returns how many facets have come of an old one.
static int list_facets(const Builder *builder, int facet, int *facets) {
    const Plan *plan = builder->plan;
    const int *vertices = plan->mesh->facets[facet].vertices;
    bool moves = plan_touches_fluid(plan, facet) && !plan->is_wall[facet];
    int moved[MAX_SIDE_VERTICES] = {0}, count = 0;
    for (int k = 0; k < plan->mesh->dimension; k++) {
        moved[k] = moves ? top_of(builder, vertices[k]) : vertices[k];
        count += moves ? list_sides(builder, vertices, k, facets + count) : 0;
    }
    facets[count] = mesh_find_facet(builder->layered, moved);
    return count + 1;
}

static MeshGroup carry_group(const Builder *builder, const MeshGroup *group) {
    const Mesh *mesh = builder->plan->mesh, *layered = builder->layered;
    bool *is_member = memory_array(mesh->facet_count + mesh->cell_count, sizeof *is_member);
    for (int i = 0; i < group->member_count; i++)
        is_member[group->members[i]] = true;
    int *members = memory_array(layered->facet_count + layered->cell_count, sizeof *members);
    int count = 0;
    for (int cell = 0; cell < layered->cell_count && group->kind == GROUP_REGION; cell++)
        if (is_member[builder->parents[cell]])
            members[count++] = cell;
    for (int i = 0; i < group->member_count && group->kind == GROUP_BOUNDARY; i++)
        count += list_facets(builder, group->members[i], members + count);
    free(is_member);
    count = sort_unique(members, count);
    return (MeshGroup){group->kind, group->tag, memory_text(group->name),
                       memory_resize(members, count, sizeof *members), count};
}

Mesh *layer_cells_build(const Plan *plan, int **parents) {
    Builder builder = start_mesh(plan);
    Mesh *layered = builder.layered;
    place_vertices(&builder);
    list_cells(&builder);
    mesh_connect(layered, NULL); // the stacks' numbering alone keeps their cells apart
    const Simplex *simplex = mesh_simplex(layered);
    for (int cell = 0; cell < layered->cell_count; cell++)
        for (int k = simplex->vertex_count; k < simplex->node_count; k++)
            bend_edge(&builder, mesh_cell(layered, cell)[k], builder.parents[cell]);
    layered->group_count = plan->mesh->group_count;
    layered->groups = memory_array(layered->group_count, sizeof *layered->groups);
    for (int g = 0; g < layered->group_count; g++)
        layered->groups[g] = carry_group(&builder, &plan->mesh->groups[g]);
    free(builder.first_copy);
    free(builder.origins);
    *parents = builder.parents;
    return layered;
}
