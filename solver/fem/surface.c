#include "solver/fem/surface.h"

#include "proto/base/memory.h"
#include "solver/boundary/open.h"
#include "solver/fem/seals.h"
#include "solver/fem/solution.h"
#include "solver/fem/supply.h"

// The fluid presses on the solid through the cells' terms, but for the background.
static const BoundaryType INTERFACE = {.flux = unloaded_flux, .flux_change = unloaded_flux_change};

typedef struct {
    Side side;
    const BoundaryType *type;
    const BoundarySpec *boundary; // NULL on the interface
    bool wet, moves;
    bool shears; // its flux needs the sweep
    int own;     // the local entry of the boundary's first own unknown
    double size;
    Load loads[MAX_SIDE_POINTS];
} Patch;

typedef struct {
    Vector velocity[MAX_SIDE_NODES], displacement[MAX_SIDE_NODES];
    double own[MAX_OWN_UNKNOWNS];
} SideValues;

struct Surface {
    const Space *space;
    const Constraints *constraints;
    const Background *background;
    Supply supply;
    Seals seals;
    Patch *patches;
    int patch_count;
    int acting_count; // the later ones add to the matrix only
};

static void add_patch(Surface *surface, Facet facet, Patch patch) {
    const Space *space = surface->space;
    int count = surface->patch_count++;
    if ((count & (count - 1)) == 0)
        surface->patches = memory_resize(surface->patches, 2 * count + 1, sizeof patch);
    patch.side = side_of(&space->element, space->mesh, facet);
    patch.size = side_size(&patch.side);
    patch.wet = !space->domain->solid[facet.cell];
    patch.shears = patch.wet && patch.boundary && (!patch.type->load || patch.boundary->developed);
    patch.moves |= facet_touches_solid(space->domain, facet);
    surface->patches[count] = patch;
}

static bool has_free_velocity(const Constraints *constraints, Facet facet) {
    const Space *space = constraints->space;
    for (int k = 0; k < space->element.simplex->side->node_count; k++) {
        const Frame *frame = frames_at(&constraints->frames, mesh_side_node(space->mesh, facet, k));
        if (!frame || frame->count < space->element.dimension)
            return true;
    }
    return false;
}

static void add_boundary(Surface *surface, const Constraints *constraints, size_t b) {
    const Space *space = surface->space;
    const BoundarySpec *boundary = &space->spec->boundaries[b];
    const BoundaryType *type = boundary_type(boundary);
    if (!type->flux ||
        (type->is_idle && type->is_idle(space->spec, boundary, surface->background->present)))
        return;
    for (int f = 0; f < space->domain->boundaries[b].count; f++) {
        Facet facet = space->domain->boundaries[b].items[f];
        bool acts = type->load || (!facet_touches_solid(space->domain, facet) &&
                                   has_free_velocity(constraints, facet));
        if (acts && space->holds_cell[facet.cell])
            add_patch(surface, facet,
                      (Patch){.type = type,
                              .boundary = boundary,
                              .moves = constraints->stretches[b],
                              .own = space->own_of_boundary[b]});
    }
}

Surface *surface_create(const Constraints *constraints, const Background *background) {
    const Space *space = constraints->space;
    Surface *surface = memory_array(1, sizeof *surface);
    *surface = (Surface){.space = space,
                         .constraints = constraints,
                         .background = background,
                         .supply = supply_create(constraints),
                         .seals = seals_create(constraints)};
    for (size_t b = 0; b < space->spec->boundary_count; b++)
        add_boundary(surface, constraints, b);
    surface->acting_count = surface->patch_count;
    for (int c = 0; c < space->cell_count; c++)
        for (int side = 0; side < space->element.simplex->vertex_count; side++) {
            Facet facet = {space->cells[c], side};
            if (!space->domain->solid[facet.cell] && facet_touches_solid(space->domain, facet))
                add_patch(surface, facet, (Patch){.type = &INTERFACE});
        }
    if (background->present)
        surface->acting_count = surface->patch_count;
    return surface;
}

void surface_destroy(Surface *surface) {
    if (!surface)
        return;
    supply_destroy(&surface->supply);
    seals_destroy(&surface->seals);
    free(surface->patches);
    free(surface);
}

void surface_set_time(Surface *surface, double t, Failure *failure) {
    for (Patch *patch = surface->patches; patch < surface->patches + surface->acting_count; patch++)
        for (int q = 0; q < patch->side.point_count && patch->type->load; q++) {
            GivenAt at = {"boundary", patch->boundary->name, surface->space->element.dimension,
                          patch->side.positions[q], t};
            patch->loads[q] = patch->type->load(patch->boundary, at, failure);
        }
}

static SideValues gather(const Space *space, const Patch *patch, const double *local) {
    const Side *side = &patch->side;
    SideValues values;
    solution_gather(space, local, FIELD_VELOCITY, side->node_count, side->nodes, values.velocity);
    solution_gather(space, patch->moves ? local : NULL, FIELD_DISPLACEMENT, side->node_count,
                    side->nodes, values.displacement);
    for (int k = 0; k < MAX_OWN_UNKNOWNS; k++)
        values.own[k] = k < patch->type->own.count ? local[patch->own + k] : 0;
    return values;
}

// All that is linear in the values, so that it serves for their changes too.
static void find_points(const Surface *surface, const Patch *patch, const SideValues *values,
                        SidePoint *points) {
    const Side *side = &patch->side;
    Vector mean = {0};
    double area = 0;
    for (int q = 0; q < side->point_count; q++) {
        points[q] = (SidePoint){.velocity = side_value(side, q, values->velocity)};
        memcpy(points[q].own, values->own, sizeof values->own);
        if (patch->shears && surface->space->spec->fluid.law)
            points[q].gradient =
                developed_gradient(side->tangents[q], side_slopes(side, q, values->velocity));
        if (patch->moves)
            points[q].displacement = side_value(side, q, values->displacement);
        if (patch->wet)
            points[q].background =
                vector_dot(surface->background->now.gradient, points[q].displacement);
        double weight = vector_length(normal_of(side->tangents[q]));
        mean = vector_add_scaled(mean, weight, points[q].velocity);
        area += weight;
    }
    for (int q = 0; q < side->point_count && area > 0; q++)
        points[q].mean_velocity = vector_scale(1 / area, mean);
}

// A patch's solution, about which its terms are evaluated or differentiated.
typedef struct {
    SideSetting settings[MAX_SIDE_POINTS];
    SidePoint points[MAX_SIDE_POINTS];
    Slopes tangents[MAX_SIDE_POINTS], velocity_slopes[MAX_SIDE_POINTS];
} PatchState;

static void find_state(const Surface *surface, const Patch *patch, const double *local,
                       PatchState *state) {
    const Side *side = &patch->side;
    SideValues values = gather(surface->space, patch, local);
    Fluid fluid = patch->wet ? fluid_of(&surface->space->spec->fluid) : (Fluid){0};
    find_points(surface, patch, &values, state->points);
    for (int q = 0; q < side->point_count; q++) {
        Slopes tangents = side->tangents[q];
        state->settings[q] = (SideSetting){patch->boundary, fluid, patch->size, normal_of(tangents),
                                           patch->loads[q]};
        if (patch->moves)
            tangents = slopes_add(tangents, side_slopes(side, q, values.displacement));
        state->tangents[q] = tangents;
        state->points[q].normal = normal_of(tangents);
        if (patch->shears) {
            state->velocity_slopes[q] = side_slopes(side, q, values.velocity);
            state->points[q].sweep = normal_change(tangents, state->velocity_slopes[q]);
        }
        if (patch->wet && surface->background->present)
            state->points[q].background +=
                background_in_cell(surface->background, side->facet.cell, side->positions[q]);
    }
}

static void test_flux(const Side *side, int point, SideFlux flux, SideValues *rows) {
    const Basis *basis = &side->element->side.points[point];
    for (int a = 0; a < side->node_count; a++)
        rows->velocity[a] = vector_add_scaled(rows->velocity[a], basis->quadratic[a], flux.force);
    for (int k = 0; k < MAX_OWN_UNKNOWNS; k++)
        rows->own[k] += flux.own[k];
}

static void add_change(const Surface *surface, const Patch *patch, const PatchState *state,
                       const SideValues *by, SideValues *rows) {
    const Side *side = &patch->side;
    SidePoint changes[MAX_SIDE_POINTS];
    find_points(surface, patch, by, changes);
    for (int q = 0; q < side->point_count; q++) {
        Slopes motion = patch->moves ? side_slopes(side, q, by->displacement) : (Slopes){0};
        if (patch->moves)
            changes[q].normal = normal_change(state->tangents[q], motion);
        if (patch->shears)
            changes[q].sweep =
                vector_add(normal_change(state->tangents[q], side_slopes(side, q, by->velocity)),
                           normal_change(motion, state->velocity_slopes[q]));
        test_flux(side, q,
                  patch->type->flux_change(&state->settings[q], &state->points[q], &changes[q]),
                  rows);
    }
}

static void add_patch_residual(const Surface *surface, const Patch *patch, const Fields *fields,
                               double *rows) {
    const Space *space = surface->space;
    const Side *side = &patch->side;
    PatchState state;
    SideValues sums = {0};
    find_state(surface, patch, fields->state, &state);
    for (int q = 0; q < side->point_count && !fields->change_only; q++)
        test_flux(side, q, patch->type->flux(&state.settings[q], &state.points[q]), &sums);
    if (fields->direction) {
        SideValues by = gather(space, patch, fields->direction);
        add_change(surface, patch, &state, &by, &sums);
    }
    for (int a = 0; a < side->node_count; a++)
        for (int k = 0; k < space->element.dimension; k++)
            rows[space->index[FIELD_VELOCITY][side->nodes[a]] + k] += sums.velocity[a].at[k];
    for (int k = 0; k < patch->type->own.count; k++)
        rows[patch->own + k] += sums.own[k];
}

// NULL unless the boundary has unknowns and this rank owns them.
static const OwnUnknowns *owned_unknowns(const Space *space, size_t b) {
    const OwnUnknowns *own = &boundary_type(&space->spec->boundaries[b])->own;
    return own->count > 0 && space_owns(space, space->own_of_boundary[b]) ? own : NULL;
}

static void add_own_change(const BoundarySpec *boundary, const double *by, double shift,
                           double *rows) {
    const OwnUnknowns *own = &boundary_type(boundary)->own;
    double rates[MAX_OWN_UNKNOWNS];
    for (int k = 0; k < own->count; k++)
        rates[k] = shift * by[k];
    own->add_rows(boundary, by, rates, false, rows);
}

void surface_add_residual(const Surface *surface, const Fields *fields, double *rows) {
    const Space *space = surface->space;
    for (int p = 0; p < surface->acting_count; p++)
        add_patch_residual(surface, &surface->patches[p], fields, rows);
    seals_add_residual(&surface->seals, fields, rows);
    for (size_t b = 0; b < space->spec->boundary_count; b++) {
        const BoundarySpec *boundary = &space->spec->boundaries[b];
        const OwnUnknowns *own = owned_unknowns(space, b);
        int first = space->own_of_boundary[b];
        if (own && !fields->change_only)
            own->add_rows(boundary, fields->state + first, fields->rate + first, true,
                          rows + first);
        // Every rank adds its part, as it does of an integral.
        const OwnUnknowns *any = &boundary_type(boundary)->own;
        if (any->supply_share && !fields->change_only)
            rows[first] +=
                any->supply_share(boundary) * supply_flow(&surface->supply, surface->constraints);
        if (own && fields->direction)
            add_own_change(boundary, fields->direction + first, fields->shift, rows + first);
    }
}

// The cells' matrix holds the fluid's mesh still, and so misses that their pressure follows the
// interface. Without that, a solid under an ambient pressure would seem about to buckle.
static void take_in_pressure(const Space *space, const Patch *patch, const double *local,
                             PatchState *state) {
    const Side *side = &patch->side;
    for (int q = 0; q < side->point_count; q++)
        for (int a = 0; a < space->element.dimension; a++)
            state->points[q].background += space->element.side.points[q].linear[a] *
                                           local[space->index[FIELD_PRESSURE][side->nodes[a]]];
}

static PetscErrorCode add_patch_matrix(const Surface *surface, const Patch *patch,
                                       const Fields *fields, MatrixSink sink) {
    enum { MOST = MAX_DIMENSION * MAX_SIDE_NODES + MAX_OWN_UNKNOWNS };
    const Space *space = surface->space;
    const Side *side = &patch->side;
    int dimension = space->element.dimension, first_own = dimension * side->node_count;
    int size = first_own + patch->type->own.count, entries[MOST];
    double matrix[MOST * MOST];
    PatchState state;
    find_state(surface, patch, fields->state, &state);
    if (patch->type == &INTERFACE)
        take_in_pressure(space, patch, fields->state, &state);
    for (int j = 0; j < size; j++) {
        SideValues unit = {0}, column = {0};
        if (j < first_own) {
            int a = j / dimension, k = j % dimension;
            entries[j] = space->index[FIELD_VELOCITY][side->nodes[a]] + k;
            unit.velocity[a].at[k] = 1;
            unit.displacement[a].at[k] =
                facet_touches_solid(space->domain, side->facet) / fields->shift;
        } else {
            entries[j] = patch->own + j - first_own;
            unit.own[j - first_own] = 1;
        }
        add_change(surface, patch, &state, &unit, &column);
        for (int i = 0; i < size; i++)
            matrix[i * size + j] = i < first_own ? column.velocity[i / dimension].at[i % dimension]
                                                 : column.own[i - first_own];
    }
    return sink.add(sink.context, size, entries, matrix);
}

static PetscErrorCode add_own_matrix(const Space *space, size_t b, double shift, MatrixSink sink) {
    int size = boundary_type(&space->spec->boundaries[b])->own.count, entries[MAX_OWN_UNKNOWNS];
    double matrix[MAX_OWN_UNKNOWNS * MAX_OWN_UNKNOWNS];
    for (int j = 0; j < size; j++) {
        double unit[MAX_OWN_UNKNOWNS] = {0}, column[MAX_OWN_UNKNOWNS] = {0};
        unit[j] = 1;
        entries[j] = space->own_of_boundary[b] + j;
        add_own_change(&space->spec->boundaries[b], unit, shift, column);
        for (int i = 0; i < size; i++)
            matrix[i * size + j] = column[i];
    }
    return sink.add(sink.context, size, entries, matrix);
}

PetscErrorCode surface_flow_matrix(const Surface *surface, const Fields *fields, MatrixSink sink) {
    for (int p = 0; p < surface->patch_count; p++)
        PetscCall(add_patch_matrix(surface, &surface->patches[p], fields, sink));
    for (size_t b = 0; b < surface->space->spec->boundary_count; b++)
        if (owned_unknowns(surface->space, b))
            PetscCall(add_own_matrix(surface->space, b, fields->shift, sink));
    return seals_flow_matrix(&surface->seals, sink);
}

void surface_initial_state(const Surface *surface, double *state) {
    const Space *space = surface->space;
    for (size_t b = 0; b < space->spec->boundary_count; b++)
        if (owned_unknowns(space, b))
            owned_unknowns(space, b)->start(&space->spec->boundaries[b],
                                            state + space->own_of_boundary[b]);
}
