#include "proto/domain/part.h"

#include <stdlib.h>
#include <string.h>

#include "proto/base/memory.h"
#include "proto/mesh/excerpt.h"

// Every list of facets that a domain has, in turn, and then NULL.
static Facets *list_of(const Domain *domain, size_t index) {
    if (index < domain->boundary_count)
        return &domain->boundaries[index];
    index -= domain->boundary_count;
    if (index <= domain->boundary_count)
        return &domain->walls[index];
    index -= domain->boundary_count + 1;
    if (index < domain->monitor_count)
        return &domain->monitors[index].facets;
    return index == domain->monitor_count ? (Facets *)&domain->axis : NULL;
}

static bool touches(const Mesh *mesh, Facet facet, const bool *vertices) {
    for (int k = 0; k < mesh->dimension; k++)
        if (vertices[mesh_side_node(mesh, facet, k)])
            return true;
    return false;
}

static void mark_side(const Mesh *mesh, Facet facet, bool *vertices) {
    for (int k = 0; k < mesh->dimension; k++)
        vertices[mesh_side_node(mesh, facet, k)] = true;
}

static void *copy_of(const void *items, size_t count, size_t size) {
    return items ? memcpy(memory_array(count, size), items, count * size) : NULL;
}

// Per vertex, whether the part needs its conditions.
static bool *find_core(const Division *division, int rank) {
    const Domain *whole = division->whole;
    const Mesh *mesh = whole->mesh;
    bool *core = memory_array(mesh->vertex_count, sizeof *core);
    for (int cell = 0; cell < mesh->cell_count; cell++)
        for (int a = 0; a <= mesh->dimension && division->ranks[cell] == rank; a++)
            core[mesh_cell(mesh, cell)[a]] = true;
    for (size_t b = 0; b < whole->boundary_count; b++) {
        bool is_inlet = division->spec->boundaries[b].kind == BOUNDARY_INFLOW;
        for (int f = 0; f < whole->boundaries[b].count && is_inlet; f++)
            mark_side(mesh, whole->boundaries[b].items[f], core);
    }
    return core;
}

// Per vertex, whether the part has all the cells round it.
static bool *find_surrounded(const Division *division, int rank) {
    const Mesh *mesh = division->whole->mesh;
    bool *core = find_core(division, rank);
    bool *surrounded = copy_of(core, mesh->vertex_count, sizeof *core);
    const Facets *list;
    for (size_t i = 0; (list = list_of(division->whole, i)); i++)
        for (int f = 0; f < list->count; f++)
            if (touches(mesh, list->items[f], core))
                mark_side(mesh, list->items[f], surrounded);
    free(core);
    return surrounded;
}

static Excerpt cut_round(const Mesh *mesh, const bool *vertices) {
    bool *kept = memory_array(mesh->cell_count, sizeof *kept);
    for (int cell = 0; cell < mesh->cell_count; cell++)
        for (int a = 0; a <= mesh->dimension; a++)
            kept[cell] |= vertices[mesh_cell(mesh, cell)[a]];
    Excerpt excerpt = mesh_excerpt(mesh, kept);
    free(kept);
    return excerpt;
}

// The numbers in the whole of the `count` things that have one in the part.
static int *invert(const int *numbers, int whole_count, int count) {
    int *inverse = memory_array(count, sizeof *inverse);
    for (int i = 0; i < whole_count; i++)
        if (numbers[i] >= 0)
            inverse[numbers[i]] = i;
    return inverse;
}

static void *pick(const void *items, size_t size, const int *numbers, int count) {
    if (!items)
        return NULL;
    char *picked = memory_array(count, size);
    for (int i = 0; i < count; i++)
        memcpy(picked + i * size, (const char *)items + numbers[i] * size, size);
    return picked;
}

static Facets pick_facets(const Mesh *mesh, Facets all, const bool *vertices, const int *cells) {
    Facets picked = {memory_array(all.count, sizeof(Facet)), 0};
    for (const Facet *facet = all.items; facet < all.items + all.count; facet++)
        if (touches(mesh, *facet, vertices))
            picked.items[picked.count++] = (Facet){cells[facet->cell], facet->side};
    picked.items = memory_resize(picked.items, picked.count, sizeof(Facet));
    return picked;
}

static void claim_nodes(Division *division, int rank, const Excerpt *excerpt) {
    const Mesh *mesh = division->whole->mesh;
    int per_cell = mesh_simplex(mesh)->node_count;
    for (int cell = 0; cell < mesh->cell_count; cell++)
        for (int a = 0; a < per_cell && division->ranks[cell] == rank; a++) {
            int node = mesh_cell(mesh, cell)[a];
            if (division->owners[node].rank < 0)
                division->owners[node] = (NodeOwner){rank, excerpt->nodes[node]};
        }
}

static Placing *place_in_whole(const Division *division, int rank, const Excerpt *excerpt,
                               const bool *surrounded) {
    const Mesh *whole = division->whole->mesh, *mesh = excerpt->mesh;
    int *cells = invert(excerpt->cells, whole->cell_count, mesh->cell_count);
    int *nodes = invert(excerpt->nodes, whole->node_count, mesh->node_count);
    Placing *placing = memory_array(1, sizeof *placing);
    *placing =
        (Placing){.cell_numbers = cells,
                  .node_numbers = nodes,
                  .is_own = memory_array(mesh->cell_count, sizeof(bool)),
                  .is_surrounded = pick(surrounded, sizeof *surrounded, nodes, mesh->vertex_count),
                  .owners = pick(division->owners, sizeof(NodeOwner), nodes, mesh->node_count)};
    for (int cell = 0; cell < mesh->cell_count; cell++)
        placing->is_own[cell] = division->ranks[cells[cell]] == rank;
    return placing;
}

// Gives the part arrays of its own, in place of those of the whole.
static void pick_arrays(Domain *part) {
    const Placing *placing = part->placing;
    const Mesh *mesh = part->mesh;
    Bodies *bodies = &part->bodies;
    part->solid = pick(part->solid, sizeof *part->solid, placing->cell_numbers, mesh->cell_count);
    part->material = pick(part->material, sizeof(int), placing->cell_numbers, mesh->cell_count);
    bodies->of_vertex =
        pick(bodies->of_vertex, sizeof(int), placing->node_numbers, mesh->vertex_count);
    bodies->first_vertices = copy_of(bodies->first_vertices, bodies->count, sizeof(int));
    part->boundaries = copy_of(part->boundaries, part->boundary_count, sizeof(Facets));
    part->walls = copy_of(part->walls, part->boundary_count + 1, sizeof(Facets));
    part->profile_points =
        copy_of(part->profile_points, part->profile_point_count, sizeof(ProfilePoint));
    part->monitors = copy_of(part->monitors, part->monitor_count, sizeof(MonitorSite));
}

static Slice pick_pieces(Slice all, const Placing *placing, const int *cells) {
    Slice picked = {memory_array(all.count, sizeof(SlicePiece)), 0};
    for (int i = 0; i < all.count; i++) {
        SlicePiece piece = all.items[i];
        piece.cell = cells[piece.cell];
        if (piece.cell >= 0 && placing->is_own[piece.cell])
            picked.items[picked.count++] = piece;
    }
    picked.items = memory_resize(picked.items, picked.count, sizeof(SlicePiece));
    return picked;
}

static void renumber(int *cell, const int *cells) {
    *cell = *cell < 0 ? -1 : cells[*cell];
}

static void renumber_places(Domain *part, const int *cells) {
    for (MonitorSite *site = part->monitors; site < part->monitors + part->monitor_count; site++) {
        renumber(&site->cell, cells);
        site->slice = pick_pieces(site->slice, part->placing, cells);
    }
    for (int i = 0; i < part->profile_point_count; i++)
        renumber(&part->profile_points[i].cell, cells);
}

Domain *division_part(Division *division, int rank) {
    const Domain *whole = division->whole;
    bool *surrounded = find_surrounded(division, rank);
    Excerpt excerpt = cut_round(whole->mesh, surrounded);
    claim_nodes(division, rank, &excerpt);
    Domain *part = copy_of(whole, 1, sizeof *whole);
    part->mesh = excerpt.mesh;
    part->placing = place_in_whole(division, rank, &excerpt, surrounded);
    part->warnings = (Warnings){0};
    pick_arrays(part);
    renumber_places(part, excerpt.cells);
    Facets *list;
    for (size_t i = 0; (list = list_of(part, i)); i++)
        *list = pick_facets(whole->mesh, *list, surrounded, excerpt.cells);
    free(excerpt.cells);
    free(excerpt.nodes);
    free(surrounded);
    return part;
}

Division division_create(const Spec *spec, const Domain *whole, const int *ranks) {
    Division division = {spec, whole, ranks,
                         memory_array(whole->mesh->node_count, sizeof(NodeOwner))};
    for (int node = 0; node < whole->mesh->node_count; node++)
        division.owners[node].rank = -1;
    return division;
}

void division_destroy(Division *division) {
    free(division->owners);
}

// A structure arrives with the sender's pointers, which say only whether there is an array.
static void *carry(Carrier carrier, void *items, size_t count, size_t size) {
    return items ? carrier.carry(carrier.context, items, count, size) : NULL;
}

#define CARRY(items, count) ((items) = carry(carrier, items, count, sizeof *(items)))

static void carry_mesh(Mesh *mesh, Carrier carrier) {
    const Simplex *simplex = mesh_simplex(mesh);
    CARRY(mesh->coordinates, (size_t)mesh->node_count * mesh->dimension);
    CARRY(mesh->cell_nodes, (size_t)mesh->cell_count * simplex->node_count);
    CARRY(mesh->cell_facets, (size_t)mesh->cell_count * simplex->vertex_count);
    CARRY(mesh->edges, mesh->edge_count);
    CARRY(mesh->facets, mesh->facet_count);
}

static void carry_placing(Placing *placing, const Mesh *mesh, Carrier carrier) {
    CARRY(placing->cell_numbers, mesh->cell_count);
    CARRY(placing->node_numbers, mesh->node_count);
    CARRY(placing->is_own, mesh->cell_count);
    CARRY(placing->is_surrounded, mesh->vertex_count);
    CARRY(placing->owners, mesh->node_count);
}

Domain *part_carry(Domain *part, Carrier carrier) {
    part = carrier.carry(carrier.context, part, 1, sizeof *part);
    part->mesh = carrier.carry(carrier.context, part->mesh, 1, sizeof *part->mesh);
    part->placing = carrier.carry(carrier.context, part->placing, 1, sizeof *part->placing);
    carry_mesh(part->mesh, carrier);
    carry_placing(part->placing, part->mesh, carrier);
    CARRY(part->solid, part->mesh->cell_count);
    CARRY(part->material, part->mesh->cell_count);
    CARRY(part->bodies.of_vertex, part->mesh->vertex_count);
    CARRY(part->bodies.first_vertices, part->bodies.count);
    CARRY(part->boundaries, part->boundary_count);
    CARRY(part->walls, part->boundary_count + 1);
    CARRY(part->profile_points, part->profile_point_count);
    CARRY(part->monitors, part->monitor_count);
    for (size_t m = 0; m < part->monitor_count; m++)
        CARRY(part->monitors[m].slice.items, part->monitors[m].slice.count);
    Facets *list;
    for (size_t i = 0; (list = list_of(part, i)); i++)
        CARRY(list->items, list->count);
    return part;
}
