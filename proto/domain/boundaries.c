// Gives each facet its boundary condition.
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "proto/base/memory.h"
#include "proto/base/names.h"
#include "proto/domain/placement.h"
#include "proto/mesh/words.h"

enum { NOBODY = -1 };

static const char *const KIND_KEYS[] = {BOUNDARY_KEYS};

// Whether a condition says no more than the axis does by itself.
static bool suits_axis(const BoundarySpec *boundary) {
    bool prescribes =
        boundary->kind == BOUNDARY_VELOCITY || boundary->kind == BOUNDARY_DISPLACEMENT;
    return boundary->kind == BOUNDARY_SLIP ||
           (prescribes && !boundary->value[0] && expression_is_zero(boundary->value[1]));
}

// Why a condition cannot hold on a facet, or NULL if it can.
static const char *objection(const Placement *placement, const BoundarySpec *boundary, int facet) {
    const Domain *domain = placement->domain;
    BoundaryKind kind = boundary->kind;
    if (is_on_axis(domain->mesh, placement->spec, facet) && !suits_axis(boundary))
        return "lies on the axis, which has no area and needs no condition; leave the axis out of "
               "this boundary, or give it one of its own with \"velocity\": [null, 0]";
    if (!boundary_is_wall(kind) && !mesh_is_outer(domain->mesh, facet))
        return "lies inside the domain, where only a velocity or slip can be set (fluid and solid "
               "are coupled without any condition)";
    if (kind == BOUNDARY_WINDKESSEL && fluid_sides(domain, facet) == 0)
        return "belongs to the solid, and a Windkessel needs an outlet of the fluid";
    if (boundary_is_lumped(kind) && fluid_sides(domain, facet) == 0)
        return "belongs to the solid, and no fluid flows through that";
    if (kind == BOUNDARY_SUPPORT && fluid_sides(domain, facet) > 0)
        return "belongs to the fluid, and only a solid takes a support";
    if (kind == BOUNDARY_DISPLACEMENT && fluid_sides(domain, facet) > 0)
        return "belongs to the fluid, and only a solid takes a displacement; set a velocity there";
    return NULL;
}

static bool holds_at_vertices(const Mesh *mesh, int facet, const Expression *where) {
    for (int k = 0; k < mesh->dimension; k++) {
        double truth =
            expression_evaluate(where, mesh_node(mesh, mesh->facets[facet].vertices[k]), 0);
        if (truth == 0 || isnan(truth))
            return false;
    }
    return true;
}

static void select_append(Selection *selection, int facet) {
    if ((selection->count & (selection->count - 1)) == 0)
        selection->items =
            memory_resize(selection->items, 2 * (size_t)selection->count, sizeof(int));
    selection->items[selection->count++] = facet;
}

Selection boundary_facets(const Mesh *mesh, const BoundarySpec *boundary) {
    Selection facets = {0};
    if (boundary->where) {
        for (int facet = 0; facet < mesh->facet_count; facet++)
            if (mesh_is_outer(mesh, facet) && holds_at_vertices(mesh, facet, boundary->where))
                select_append(&facets, facet);
    } else if (!boundary->elsewhere) {
        Diagnostics reported_later = {0};
        facets = groups_select(mesh, GROUP_BOUNDARY, boundary->name, NULL, 0, "", &reported_later);
        diagnostics_clear(&reported_later);
    }
    return facets;
}

static Selection select_where(const Placement *placement, const BoundarySpec *boundary) {
    const Mesh *mesh = placement->domain->mesh;
    Selection facets = boundary_facets(mesh, boundary);
    if (facets.count == 0) {
        char *pointer = placement_pointer("boundaries", boundary->name, "where");
        diagnostics_add(placement->faults, pointer,
                        "this is true at %s; after `scale` the mesh spans %s; allow for round-off, "
                        "as in abs(x - %g) < 1e-9",
                        mesh->dimension == 2 ? "both ends of no outer edge"
                                             : "all corners of no outer face",
                        words_span(mesh).text, mesh_box(mesh).high[0]);
        free(pointer);
    }
    return facets;
}

static Selection select_facets(const Placement *placement, const BoundarySpec *boundary) {
    const Mesh *mesh = placement->domain->mesh;
    char *pointer = placement_pointer("boundaries", boundary->name, NULL);
    Selection facets = boundary->where ? select_where(placement, boundary)
                                       : groups_select(mesh, GROUP_BOUNDARY, boundary->name, NULL,
                                                       0, pointer, placement->faults);
    for (int i = 0; i < facets.count; i++) {
        const char *why = objection(placement, boundary, facets.items[i]);
        if (!why)
            continue;
        diagnostics_add(placement->faults, pointer, "`%s` cannot be set on \"%s\": its %s at %s %s",
                        KIND_KEYS[boundary->kind], boundary->name,
                        words_for(mesh->dimension)->facet, words_facet(mesh, facets.items[i]).text,
                        why);
        break;
    }
    free(pointer);
    return facets;
}

static const json_t *written_value(const Spec *spec, const BoundarySpec *boundary, size_t k) {
    const json_t *condition =
        json_object_get(json_object_get(spec->json, "boundaries"), boundary->name);
    const json_t *value = json_object_get(condition, KIND_KEYS[boundary->kind]);
    if (boundary->kind == BOUNDARY_SUPPORT)
        return json_object_get(value, "pressure");
    return json_is_array(value) ? json_array_get(value, k) : value;
}

static bool is_constant(const Expression *value) {
    return !expression_varies_in_time(value) && !expression_varies_in_space(value);
}

static bool same_support(SupportSpec a, SupportSpec b) {
    return a.stiffness == b.stiffness && a.damping == b.damping && a.normal_only == b.normal_only;
}

static bool same_condition(const Spec *spec, const BoundarySpec *a, const BoundarySpec *b) {
    if (a->kind != b->kind || boundary_is_lumped(a->kind) || a->backflow != b->backflow ||
        a->developed != b->developed || !same_support(a->support, b->support))
        return false;
    for (size_t k = 0; k < MAX_DIMENSION; k++) {
        const Expression *first = a->value[k], *second = b->value[k];
        bool same = first == second;
        if (first && second && is_constant(first) && is_constant(second))
            same = expression_evaluate(first, NULL, 0) == expression_evaluate(second, NULL, 0);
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

static void check_overlap(const Placement *placement, int smaller, int larger, int facet) {
    const BoundarySpec *boundaries = placement->spec->boundaries;
    if (same_condition(placement->spec, &boundaries[smaller], &boundaries[larger]) ||
        is_strictly_inside(placement->selections[smaller], placement->selections[larger]))
        return;
    const Mesh *mesh = placement->domain->mesh;
    char *pointer = placement_pointer("boundaries", boundaries[larger].name, NULL);
    diagnostics_add(placement->faults, pointer,
                    "\"%s\" and \"%s\" set different conditions on the %s at %s; make "
                    "them disjoint, or one a smaller part of the other, which then wins",
                    boundaries[smaller].name, boundaries[larger].name,
                    words_for(mesh->dimension)->facet, words_facet(mesh, facet).text);
    free(pointer);
}

static int compare_sizes(const void *a, const void *b, void *facets) {
    int first = *(const int *)a, second = *(const int *)b;
    int excess = ((Selection *)facets)[first].count - ((Selection *)facets)[second].count;
    return excess ? excess : first - second;
}

// Boundaries take their facets in turn, the smallest first.
static void claim_facets(const Placement *placement, int *owner) {
    int count = (int)placement->spec->boundary_count;
    int *order = memory_array(count, sizeof *order), *last_met = memory_array(count, sizeof *order);
    for (int b = 0; b < count; b++) {
        order[b] = b;
        last_met[b] = NOBODY;
    }
    qsort_r(order, count, sizeof *order, compare_sizes, placement->selections);
    for (int turn = 0; turn < count; turn++) {
        int b = order[turn];
        for (int i = 0; i < placement->selections[b].count; i++) {
            int facet = placement->selections[b].items[i], rival = owner[facet];
            if (rival == NOBODY) {
                owner[facet] = b;
            } else if (last_met[rival] != b) {
                last_met[rival] = b;
                check_overlap(placement, rival, b, facet);
            }
        }
    }
    free(last_met);
    free(order);
}

static void claim_the_rest(const Placement *placement, int b, int *owner) {
    const Mesh *mesh = placement->domain->mesh;
    for (int facet = 0; facet < mesh->facet_count; facet++)
        if (owner[facet] == NOBODY && mesh_is_outer(mesh, facet) &&
            !objection(placement, &placement->spec->boundaries[b], facet) &&
            !is_on_axis(mesh, placement->spec, facet)) {
            owner[facet] = b;
            select_append(&placement->selections[b], facet);
        }
}

static bool is_bare(const Placement *placement, const int *owner, int facet) {
    const Domain *domain = placement->domain;
    return owner[facet] == NOBODY && mesh_is_outer(domain->mesh, facet) &&
           fluid_sides(domain, facet) && !is_on_axis(domain->mesh, placement->spec, facet);
}

static char *advise_on_bare_facets(const Placement *placement, const int *owner) {
    const Mesh *mesh = placement->domain->mesh;
    const char **names = memory_array(mesh->group_count, sizeof *names);
    size_t count = 0;
    for (const MeshGroup *group = mesh->groups; group < mesh->groups + mesh->group_count; group++)
        for (int i = 0; i < group->member_count && group->kind == GROUP_BOUNDARY; i++)
            if (is_bare(placement, owner, group->members[i])) {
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
    for (int facet = 0; facet < mesh->facet_count; facet++)
        if (is_bare(placement, owner, facet) && count++ == 0)
            first = facet;
    if (count == 0)
        return;
    const int *ends = mesh->facets[first].vertices;
    char *example =
        mesh->dimension == 2
            ? memory_format("from %s to %s", words_point(2, mesh_point(mesh, ends[0])).text,
                            words_point(2, mesh_point(mesh, ends[1])).text)
            : memory_format("at %s", words_facet(mesh, first).text);
    char *advice = advise_on_bare_facets(placement, owner);
    diagnostics_add(placement->faults, "/boundaries",
                    "the fluid has no condition on %d of its outer %s, such as the one %s; %s, or "
                    "add a boundary with \"where\": \"elsewhere\"",
                    count, words_for(mesh->dimension)->facets, example, advice);
    free(example);
    free(advice);
}

// A facet that two boundaries agree on has its condition once, but monitors see it in both.
static void settle(const Placement *placement, int b, const int *owner) {
    const BoundarySpec *boundaries = placement->spec->boundaries;
    Selection *facets = &placement->selections[b];
    Facets *own = &placement->domain->boundaries[b];
    own->items = memory_array(facets->count, sizeof *own->items);
    int kept = 0;
    for (int i = 0; i < facets->count; i++) {
        int facet = facets->items[i];
        if (owner[facet] == b)
            own->items[own->count++] = facet_from_fluid(placement->domain, facet);
        if (owner[facet] == b ||
            same_condition(placement->spec, &boundaries[b], &boundaries[owner[facet]]))
            facets->items[kept++] = facet;
    }
    facets->count = kept;
}

void place_boundaries(Placement *placement) {
    const Spec *spec = placement->spec;
    int count = (int)spec->boundary_count, facet_count = placement->domain->mesh->facet_count;
    bool all_found = true;
    for (int b = 0; b < count; b++)
        if (!spec->boundaries[b].elsewhere) {
            placement->selections[b] = select_facets(placement, &spec->boundaries[b]);
            all_found &= placement->selections[b].count > 0;
        }
    int *owner = memory_array(facet_count, sizeof *owner);
    for (int facet = 0; facet < facet_count; facet++)
        owner[facet] = NOBODY;
    claim_facets(placement, owner);
    for (int b = 0; b < count; b++) {
        if (spec->boundaries[b].elsewhere)
            claim_the_rest(placement, b, owner);
        settle(placement, b, owner);
    }
    // A boundary that was not found explains any bare facets.
    if (all_found) {
        check_covered(placement, owner);
        check_openings(placement);
    }
    free(owner);
}
