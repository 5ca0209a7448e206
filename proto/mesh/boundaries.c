// Gives each edge its boundary condition.
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "proto/base/memory.h"
#include "proto/base/names.h"
#include "proto/mesh/placement.h"
#include "proto/mesh/topology.h"

enum { NOBODY = -1 };

static const char *const KIND_KEYS[] = {BOUNDARY_KEYS};

static bool is_outer(const Mesh *mesh, int edge) {
    return mesh->edges[edge].cells[1] < 0;
}

// Why a kind of condition cannot hold on an edge, or NULL if it can.
static const char *objection(const Domain *domain, BoundaryKind kind, int edge) {
    if (!boundary_is_wall(kind) && !is_outer(domain->mesh, edge))
        return "lies inside the domain, where only a velocity or slip can be set (fluid and solid "
               "are "
               "coupled without any condition)";
    if (kind == BOUNDARY_WINDKESSEL && fluid_sides(domain, edge) == 0)
        return "belongs to the solid, and a Windkessel needs an outlet of the fluid";
    if (kind == BOUNDARY_DISPLACEMENT && fluid_sides(domain, edge) > 0)
        return "belongs to the fluid, and only a solid takes a displacement; set a velocity there";
    return NULL;
}

static bool holds_at_both_ends(const Mesh *mesh, int edge, const Expression *where) {
    for (int k = 0; k < 2; k++) {
        const double *at = mesh->nodes[mesh->edges[edge].vertices[k]];
        double truth = expression_evaluate(where, at[0], at[1], 0);
        if (truth == 0 || isnan(truth))
            return false;
    }
    return true;
}

static void select_append(Selection *selection, int edge) {
    if ((selection->count & (selection->count - 1)) == 0)
        selection->items =
            memory_resize(selection->items, 2 * (size_t)selection->count, sizeof(int));
    selection->items[selection->count++] = edge;
}

Selection boundary_edges(const Mesh *mesh, const BoundarySpec *boundary) {
    Selection edges = {0};
    if (boundary->where) {
        for (int edge = 0; edge < mesh->edge_count; edge++)
            if (is_outer(mesh, edge) && holds_at_both_ends(mesh, edge, boundary->where))
                select_append(&edges, edge);
    } else if (!boundary->elsewhere) {
        Diagnostics reported_later = {0};
        edges = groups_select(mesh, 1, boundary->name, NULL, 0, "", &reported_later);
        diagnostics_clear(&reported_later);
    }
    return edges;
}

static Selection select_where(const Placement *placement, const BoundarySpec *boundary) {
    const Mesh *mesh = placement->domain->mesh;
    Selection edges = boundary_edges(mesh, boundary);
    if (edges.count == 0) {
        MeshBox box = mesh_box(mesh);
        char *pointer = placement_pointer("boundaries", boundary->name, "where");
        diagnostics_add(placement->faults, pointer,
                        "this is true at both ends of no outer edge; after `scale` the mesh spans "
                        "x from %g to %g and y from %g to %g; allow for round-off, as in "
                        "abs(x - %g) < 1e-9",
                        box.low[0], box.high[0], box.low[1], box.high[1], box.high[0]);
        free(pointer);
    }
    return edges;
}

static Selection select_edges(const Placement *placement, const BoundarySpec *boundary) {
    const Mesh *mesh = placement->domain->mesh;
    char *pointer = placement_pointer("boundaries", boundary->name, NULL);
    Selection edges = boundary->where ? select_where(placement, boundary)
                                      : groups_select(mesh, 1, boundary->name, NULL, 0, pointer,
                                                      placement->faults);
    for (int i = 0; i < edges.count; i++) {
        const char *why = objection(placement->domain, boundary->kind, edges.items[i]);
        if (!why)
            continue;
        const double *at = mesh_edge_middle(mesh, edges.items[i]);
        diagnostics_add(placement->faults, pointer,
                        "`%s` cannot be set on \"%s\": its edge at (%g, %g) %s",
                        KIND_KEYS[boundary->kind], boundary->name, at[0], at[1], why);
        break;
    }
    free(pointer);
    return edges;
}

static const json_t *written_value(const Spec *spec, const BoundarySpec *boundary, size_t k) {
    const json_t *condition =
        json_object_get(json_object_get(spec->json, "boundaries"), boundary->name);
    const json_t *value = json_object_get(condition, KIND_KEYS[boundary->kind]);
    return json_is_array(value) ? json_array_get(value, k) : value;
}

static bool is_constant(const Expression *value) {
    return !expression_varies_in_time(value) && !expression_varies_in_space(value);
}

// Two Windkessels are never the same: each has a pressure of its own.
static bool same_condition(const Spec *spec, const BoundarySpec *a, const BoundarySpec *b) {
    if (a->kind != b->kind || a->kind == BOUNDARY_WINDKESSEL || a->backflow != b->backflow)
        return false;
    for (size_t k = 0; k < 2; k++) {
        const Expression *first = a->value[k], *second = b->value[k];
        bool same = first == second;
        if (first && second && is_constant(first) && is_constant(second))
            same = expression_evaluate(first, 0, 0, 0) == expression_evaluate(second, 0, 0, 0);
        else if (first && second)
            same = json_equal(written_value(spec, a, k), written_value(spec, b, k));
        if (!same)
            return false;
    }
    return true;
}

static bool is_strictly_inside(Selection inner, Selection outer) {
    int found = 0;
    for (int i = 0; i < outer.count && found < inner.count; i++)
        found += outer.items[i] == inner.items[found];
    return found == inner.count && inner.count < outer.count;
}

static void check_overlap(const Placement *placement, int smaller, int larger, int edge) {
    const BoundarySpec *boundaries = placement->spec->boundaries;
    if (same_condition(placement->spec, &boundaries[smaller], &boundaries[larger]) ||
        is_strictly_inside(placement->edges[smaller], placement->edges[larger]))
        return;
    const double *at = mesh_edge_middle(placement->domain->mesh, edge);
    char *pointer = placement_pointer("boundaries", boundaries[larger].name, NULL);
    diagnostics_add(placement->faults, pointer,
                    "\"%s\" and \"%s\" set different conditions on the edge at (%g, %g); make "
                    "them disjoint, or one a smaller part of the other, which then wins",
                    boundaries[smaller].name, boundaries[larger].name, at[0], at[1]);
    free(pointer);
}

static int compare_sizes(const void *a, const void *b, void *edges) {
    int first = *(const int *)a, second = *(const int *)b;
    int excess = ((Selection *)edges)[first].count - ((Selection *)edges)[second].count;
    return excess ? excess : first - second;
}

// Boundaries take their edges in turn, the smallest first.
static void claim_edges(const Placement *placement, int *owner) {
    int count = (int)placement->spec->boundary_count;
    int *order = memory_array(count, sizeof *order), *last_met = memory_array(count, sizeof *order);
    for (int b = 0; b < count; b++) {
        order[b] = b;
        last_met[b] = NOBODY;
    }
    qsort_r(order, count, sizeof *order, compare_sizes, placement->edges);
    for (int turn = 0; turn < count; turn++) {
        int b = order[turn];
        for (int i = 0; i < placement->edges[b].count; i++) {
            int edge = placement->edges[b].items[i], rival = owner[edge];
            if (rival == NOBODY) {
                owner[edge] = b;
            } else if (last_met[rival] != b) {
                last_met[rival] = b;
                check_overlap(placement, rival, b, edge);
            }
        }
    }
    free(last_met);
    free(order);
}

static void claim_the_rest(const Placement *placement, int b, int *owner) {
    const Mesh *mesh = placement->domain->mesh;
    for (int edge = 0; edge < mesh->edge_count; edge++)
        if (owner[edge] == NOBODY && is_outer(mesh, edge) &&
            !objection(placement->domain, placement->spec->boundaries[b].kind, edge)) {
            owner[edge] = b;
            select_append(&placement->edges[b], edge);
        }
}

static bool is_bare(const Domain *domain, const int *owner, int edge) {
    return owner[edge] == NOBODY && is_outer(domain->mesh, edge) && fluid_sides(domain, edge);
}

static char *advise_on_bare_edges(const Domain *domain, const int *owner) {
    const Mesh *mesh = domain->mesh;
    const char **names = memory_array(mesh->group_count, sizeof *names);
    size_t count = 0;
    for (const MeshGroup *group = mesh->groups; group < mesh->groups + mesh->group_count; group++)
        for (int i = 0; i < group->member_count && group->dimension == 1; i++)
            if (is_bare(domain, owner, group->members[i])) {
                names[count++] = group->name;
                break;
            }
    char *list = names_list(names, count);
    char *advice = count ? memory_format("give one to %s", list)
                         : memory_text("they are in no group, so pick them with `where`");
    free(list);
    free((void *)names);
    return advice;
}

static void check_covered(const Placement *placement, const int *owner) {
    const Mesh *mesh = placement->domain->mesh;
    int count = 0, first = 0;
    for (int edge = 0; edge < mesh->edge_count; edge++)
        if (is_bare(placement->domain, owner, edge) && count++ == 0)
            first = edge;
    if (count == 0)
        return;
    const int *ends = mesh->edges[first].vertices;
    const double *a = mesh->nodes[ends[0]], *b = mesh->nodes[ends[1]];
    char *advice = advise_on_bare_edges(placement->domain, owner);
    diagnostics_add(placement->faults, "/boundaries",
                    "the fluid has no condition on %d of its outer edges, such as the one from "
                    "(%g, %g) to (%g, %g); %s, or add a boundary with \"where\": \"elsewhere\"",
                    count, a[0], a[1], b[0], b[1], advice);
    free(advice);
}

// An edge that two boundaries agree on has its condition once, but monitors see it in both.
static void settle(const Placement *placement, int b, const int *owner) {
    const BoundarySpec *boundaries = placement->spec->boundaries;
    Selection *edges = &placement->edges[b];
    Facets *facets = &placement->domain->boundaries[b];
    facets->items = memory_array(edges->count, sizeof *facets->items);
    int kept = 0;
    for (int i = 0; i < edges->count; i++) {
        int edge = edges->items[i];
        if (owner[edge] == b)
            facets->items[facets->count++] = facet_of_edge(placement->domain, edge);
        if (owner[edge] == b ||
            same_condition(placement->spec, &boundaries[b], &boundaries[owner[edge]]))
            edges->items[kept++] = edge;
    }
    edges->count = kept;
}

static void check_outlet_remains(const Placement *placement, int b) {
    const BoundarySpec *boundary = &placement->spec->boundaries[b];
    if (boundary->kind != BOUNDARY_WINDKESSEL || placement->edges[b].count > 0)
        return;
    char *pointer = placement_pointer("boundaries", boundary->name, NULL);
    diagnostics_add(placement->faults, pointer,
                    "the other boundaries leave no edge for this Windkessel; remove one of them");
    free(pointer);
}

void place_boundaries(Placement *placement) {
    const Spec *spec = placement->spec;
    int count = (int)spec->boundary_count, edge_count = placement->domain->mesh->edge_count;
    bool all_found = true;
    for (int b = 0; b < count; b++)
        if (!spec->boundaries[b].elsewhere) {
            placement->edges[b] = select_edges(placement, &spec->boundaries[b]);
            all_found &= placement->edges[b].count > 0;
        }
    int *owner = memory_array(edge_count, sizeof *owner);
    for (int edge = 0; edge < edge_count; edge++)
        owner[edge] = NOBODY;
    claim_edges(placement, owner);
    for (int b = 0; b < count; b++) {
        if (spec->boundaries[b].elsewhere)
            claim_the_rest(placement, b, owner);
        settle(placement, b, owner);
    }
    // A boundary that was not found explains any bare edges.
    if (all_found)
        check_covered(placement, owner);
    for (int b = 0; b < count && all_found; b++)
        check_outlet_remains(placement, b);
    free(owner);
}
