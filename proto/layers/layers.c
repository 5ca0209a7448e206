// Chooses the walls, and thins their layers wherever a cell would be crushed.
#include "proto/layers/layers.h"

#include <stdlib.h>
#include <string.h>

#include "proto/base/memory.h"
#include "proto/layers/plan.h"
#include "proto/mesh/cell.h"
#include "proto/mesh/words.h"

enum { STIFFENING_ROUNDS = 3, MOST_ROUNDS = 40 };
static const double STIFFENING = 2, THINNING = 0.75;
// Shares of the thickness asked for: where the layers end, and the least mean over the walls.
static const double THINNEST = 0.02, THINNEST_MEAN = 0.5;
static const double STEEPEST = 0.5;    // change of thickness along a wall
static const double LEAST_KEPT = 0.25; // of an old cell's measure and evenness

static const char POINTER[] = "/mesh/layers";

typedef struct {
    Plan plan;
    double *stiffness; // for each cell
    int *nearest;      // for each vertex, the wall's vertex that is fewest edges away, or -1
    bool *too_thick;   // for each vertex
    Point trouble;     // the last cell that was crushed
} Fit;

double layers_thickness(const LayerSpec *spec, int count) {
    double sum = 0;
    for (int i = 0; i < count; i++)
        sum = spec->first + spec->ratio * sum;
    return sum;
}

static const MeshGroup *find_group(const Mesh *mesh, GroupKind kind, const char *name) {
    static const MeshGroup none = {0};
    for (int g = 0; g < mesh->group_count; g++)
        if (mesh->groups[g].kind == kind && strcmp(mesh->groups[g].name, name) == 0)
            return &mesh->groups[g];
    return &none;
}

static bool mark_wall(Plan *plan, const char *name, Diagnostics *faults) {
    const MeshGroup *group = find_group(plan->mesh, GROUP_BOUNDARY, name);
    bool touches = false, is_within = false;
    for (const int *facet = group->members; facet != group->members + group->member_count;
         facet++) {
        plan->is_wall[*facet] = plan_touches_fluid(plan, *facet);
        touches |= plan->is_wall[*facet];
        is_within |= plan_is_within_fluid(plan, *facet);
    }
    if (is_within)
        diagnostics_add(faults, "/mesh/layers/along",
                        "\"%s\" has fluid on both sides; draw it as a thin hole, or give its shape "
                        "a smaller `size` instead",
                        name);
    else if (!touches)
        diagnostics_add(faults, "/mesh/layers/along",
                        "no part of \"%s\" is beside the fluid, in which the layers lie", name);
    return touches && !is_within;
}

static bool check_cell_count(const Plan *plan, int refine, Diagnostics *faults) {
    const Mesh *mesh = plan->mesh;
    double cells = mesh->cell_count;
    for (int facet = 0; facet < mesh->facet_count; facet++)
        cells += plan->is_wall[facet] * mesh->dimension * plan->spec->count;
    cells = ldexp(cells, mesh->dimension * refine);
    if (cells > MESH_CELL_LIMIT)
        diagnostics_add(faults, "/mesh/layers/count",
                        "this would give about %.2g %s, and the limit is %d; use fewer layers or "
                        "larger sizes",
                        cells, words_for(mesh->dimension)->cells, MESH_CELL_LIMIT);
    return cells <= MESH_CELL_LIMIT;
}

static bool choose_walls(Plan *plan, int refine, Diagnostics *faults) {
    const MeshGroup *fluid = find_group(plan->mesh, GROUP_REGION, "fluid");
    for (int i = 0; i < fluid->member_count; i++)
        plan->is_fluid[fluid->members[i]] = true;
    bool sound = true;
    for (size_t i = 0; i < plan->spec->wall_count; i++)
        sound &= mark_wall(plan, plan->spec->walls[i], faults);
    return sound && check_cell_count(plan, refine, faults);
}

static void find_nearest(Fit *fit) {
    const Mesh *mesh = fit->plan.mesh;
    size_t size = mesh->vertex_count * sizeof(int);
    int *before = memory_array(size, 1);
    for (int vertex = 0; vertex < mesh->vertex_count; vertex++)
        fit->nearest[vertex] = fit->plan.guides[vertex].is_on_wall ? vertex : -1;
    do {
        memcpy(before, fit->nearest, size);
        for (const MeshEdge *edge = mesh->edges; edge < mesh->edges + mesh->edge_count; edge++)
            for (int k = 0; k < 2; k++)
                if (fit->nearest[edge->vertices[k]] < 0)
                    fit->nearest[edge->vertices[k]] = before[edge->vertices[1 - k]];
    } while (memcmp(before, fit->nearest, size) != 0);
    free(before);
}

// True if that changed anything.
static bool level_facet(Plan *plan, const int *vertices) {
    bool changed = false;
    for (int k = 0; k < plan->mesh->dimension; k++) {
        int next = vertices[(k + 1) % plan->mesh->dimension];
        double *thickness = &plan->guides[vertices[k]].thickness;
        double most = plan->guides[next].thickness +
                      STEEPEST * point_distance(mesh_point(plan->mesh, vertices[k]),
                                                mesh_point(plan->mesh, next));
        changed |= *thickness > most;
        *thickness = fmin(*thickness, most);
    }
    return changed;
}

static void level_thickness(Plan *plan) {
    for (bool changed = true; changed;) {
        changed = false;
        for (int facet = 0; facet < plan->mesh->facet_count; facet++)
            if (plan->is_wall[facet])
                changed |= level_facet(plan, plan->mesh->facets[facet].vertices);
    }
}

static bool is_crushed(const Mesh *mesh, const Mesh *layered, int cell) {
    if (!cell_is_valid(layered, cell))
        return true;
    if (cell >= mesh->cell_count)
        return cell_evenness(layered, cell) < LEAST_KEPT;
    return cell_evenness(layered, cell) < LEAST_KEPT * cell_evenness(mesh, cell) ||
           straight_measure(layered, cell) < LEAST_KEPT * straight_measure(mesh, cell);
}

// Stiffens the crushed cells and marks the walls near them. False if there are none.
static bool find_crushed(Fit *fit, const Mesh *layered, const int *parents) {
    const Mesh *mesh = fit->plan.mesh;
    memset(fit->too_thick, 0, mesh->vertex_count * sizeof *fit->too_thick);
    bool found = false;
    for (int cell = 0; cell < layered->cell_count; cell++) {
        if (!fit->plan.is_fluid[parents[cell]] || !is_crushed(mesh, layered, cell))
            continue;
        found = true;
        fit->trouble = cell_center(mesh, parents[cell]);
        if (cell < mesh->cell_count)
            fit->stiffness[cell] *= STIFFENING;
        for (int k = 0; k <= mesh->dimension; k++) {
            int nearest = fit->nearest[mesh_cell(mesh, parents[cell])[k]];
            if (nearest >= 0)
                fit->too_thick[nearest] = true;
        }
    }
    return found;
}

static void thin(Fit *fit) {
    const Plan *plan = &fit->plan;
    double thinnest = THINNEST * layers_thickness(plan->spec, plan->spec->count);
    for (int vertex = 0; vertex < plan->mesh->vertex_count; vertex++) {
        double *thickness = &plan->guides[vertex].thickness;
        if (fit->too_thick[vertex])
            *thickness = *thickness > thinnest ? THINNING * *thickness : 0;
    }
}

// Whether a wall's layers are still like those that were asked for, away from where they end.
static bool keeps_thickness(const Plan *plan, const char *name) {
    const MeshGroup *group = find_group(plan->mesh, GROUP_BOUNDARY, name);
    double sum = 0, count = 0;
    for (int i = 0; i < group->member_count; i++)
        for (int k = 0; k < plan->mesh->dimension && plan->is_wall[group->members[i]]; k++) {
            const Guide *guide = &plan->guides[plan->mesh->facets[group->members[i]].vertices[k]];
            sum += guide->thickness;
            count += !guide->is_pinned;
        }
    return sum > THINNEST_MEAN * count * layers_thickness(plan->spec, plan->spec->count);
}

static bool check_thickness(const Plan *plan, Diagnostics *faults) {
    const LayerSpec *spec = plan->spec;
    for (size_t i = 0; i < spec->wall_count; i++)
        if (!keeps_thickness(plan, spec->walls[i])) {
            diagnostics_add(faults, POINTER,
                            "the layers are %.3g thick together, and \"%s\" has no room for that; "
                            "lower `first`, `ratio` or `count`",
                            layers_thickness(spec, spec->count), spec->walls[i]);
            return false;
        }
    return true;
}

static Mesh *fit_layers(Fit *fit, const atomic_bool *unwanted, Diagnostics *faults) {
    for (int cell = 0; cell < fit->plan.mesh->cell_count; cell++)
        fit->stiffness[cell] = 1;
    guides_find(&fit->plan);
    find_nearest(fit);
    for (int round = 0; round < MOST_ROUNDS && !(unwanted && *unwanted); round++) {
        level_thickness(&fit->plan);
        if (!check_thickness(&fit->plan, faults))
            return NULL;
        shifts_find(&fit->plan, fit->stiffness);
        int *parents;
        Mesh *layered = layer_cells_build(&fit->plan, &parents);
        bool crushed = find_crushed(fit, layered, parents);
        free(parents);
        if (!crushed)
            return layered;
        mesh_free(layered);
        if (round >= STIFFENING_ROUNDS)
            thin(fit);
    }
    diagnostics_add(faults, POINTER,
                    "the layers crush the cells at %s; make them thinner, or change `size` there",
                    words_point(fit->plan.mesh->dimension, fit->trouble).text);
    return NULL;
}

Mesh *layers_insert(const Mesh *mesh, const MeshSpec *spec, const atomic_bool *unwanted,
                    Diagnostics *faults) {
    Fit fit = {
        .plan = {.mesh = mesh,
                 .spec = &spec->layers,
                 .is_fluid = memory_array(mesh->cell_count, sizeof(bool)),
                 .is_wall = memory_array(mesh->facet_count, sizeof(bool)),
                 .guides = memory_array(mesh->vertex_count, sizeof(Guide)),
                 .shifts = memory_array(mesh->vertex_count, sizeof(Point))},
        .stiffness = memory_array(mesh->cell_count, sizeof(double)),
        .nearest = memory_array(mesh->vertex_count, sizeof(int)),
        .too_thick = memory_array(mesh->vertex_count, sizeof(bool)),
    };
    Mesh *layered =
        choose_walls(&fit.plan, spec->refine, faults) ? fit_layers(&fit, unwanted, faults) : NULL;
    free(fit.plan.is_fluid);
    free(fit.plan.is_wall);
    free(fit.plan.guides);
    free(fit.plan.shifts);
    free(fit.stiffness);
    free(fit.nearest);
    free(fit.too_thick);
    return layered;
}
