#include "solver/fem/background.h"

#include <string.h>

#include "proto/base/memory.h"
#include "solver/element/side.h"

// `wet` is set to whether the boundary has any sides of the fluid.
static PetscErrorCode take_points(Background *background, const Facets *facets, bool *wet) {
    const Space *space = background->enclosures->space;
    background->points = memory_resize(
        background->points, facets->count * space->element.side.count + 1, sizeof(BackgroundPoint));
    background->point_count = 0;
    double area = 0;
    for (const Facet *facet = facets->items; facet < facets->items + facets->count; facet++) {
        if (!space->holds_cell[facet->cell] || space->domain->solid[facet->cell])
            continue;
        Side side = side_of(&space->element, space->mesh, *facet);
        for (int q = 0; q < side.point_count; q++) {
            Vector normal = normal_of(side.tangents[q]);
            background->points[background->point_count++] =
                (BackgroundPoint){side.positions[q], vector_unit(normal), vector_length(normal)};
            area += vector_length(normal);
        }
    }
    PetscCall(space_sum(space, &area, 1));
    background->origin = (Vector){0};
    for (int i = 0; i < background->point_count; i++) {
        BackgroundPoint *point = &background->points[i];
        point->share /= area;
        background->origin = vector_add_scaled(background->origin, point->share, point->position);
    }
    PetscCall(space_sum(space, background->origin.at, MAX_DIMENSION));
    *wet = background->point_count > 0;
    if (*wet)
        background->anchor = background->points[0];
    return space_share_first(space, wet, &background->anchor, sizeof background->anchor);
}

static double load_at(const Background *background, const BackgroundPoint *point, double t,
                      Failure *failure) {
    const BoundarySpec *boundary = background->reference;
    GivenAt at = {"boundary", boundary->name, background->enclosures->space->element.dimension,
                  point->position, t};
    Load load = boundary_type(boundary)->load(boundary, at, failure);
    return load.pressure - vector_dot(load.traction, point->normal);
}

// Summed as differences from one value, so that a uniform load is its own mean exactly.
static PetscErrorCode mean_load(const Background *background, double t, double *mean,
                                Failure *failure) {
    double first = load_at(background, &background->anchor, t, failure), excess = 0;
    for (int i = 0; i < background->point_count; i++) {
        const BackgroundPoint *point = &background->points[i];
        excess += point->share * (load_at(background, point, t, failure) - first);
    }
    PetscCall(space_sum(background->enclosures->space, &excess, 1));
    *mean = first + excess;
    return 0;
}

static bool varies_in_time(const BoundarySpec *boundary) {
    for (int k = 0; k < MAX_DIMENSION; k++)
        if (boundary->value[k] && expression_varies_in_time(boundary->value[k]))
            return true;
    return false;
}

// The lowest steady load, if there is one. That is usually the outlet's, and usually zero. The
// choice depends neither on an offset, nor on how long the run is, nor on the order of the keys.
static PetscErrorCode choose_reference(Background *background) {
    const Space *space = background->enclosures->space;
    const BoundarySpec *boundaries = space->spec->boundaries;
    struct {
        int boundary;
        bool varies;
        double level;
    } best = {-1, true, INFINITY};
    bool wet = false;
    for (int b = 0; b < (int)space->spec->boundary_count; b++) {
        if (!boundary_type(&boundaries[b])->load || boundary_type(&boundaries[b])->floats)
            continue;
        background->reference = &boundaries[b];
        PetscCall(take_points(background, &space->domain->boundaries[b], &wet));
        bool varies = varies_in_time(&boundaries[b]);
        double level = 0;
        if (wet)
            PetscCall(mean_load(background, 0, &level, &(Failure){0}));
        bool tied = best.boundary >= 0 && fabs(level - best.level) <= 1e-12 * fabs(level);
        bool lower = tied ? strcmp(boundaries[b].name, boundaries[best.boundary].name) > 0
                          : level < best.level;
        if (wet && (varies == best.varies ? lower : !varies))
            best = (__typeof__(best)){b, varies, level};
    }
    if (best.boundary >= 0)
        PetscCall(take_points(background, &space->domain->boundaries[best.boundary], &wet));
    bool has_level =
        best.boundary >= 0 && !space->spec->has_solid && (best.varies || best.level != 0);
    background->reference = has_level ? &boundaries[best.boundary] : NULL;
    MeshBox box = space->domain->whole.box;
    for (int k = 0; k < space->element.dimension && best.boundary < 0; k++)
        background->origin.at[k] = (box.low[k] + box.high[k]) / 2;
    return 0;
}

// Over the fluid.
static PetscErrorCode mean_force(const Space *space, int k, double t, double *mean,
                                 Failure *failure) {
    const Expression *force = space->spec->fluid.body_force[k];
    GivenAt at = {"the fluid's body_force", NULL, space->element.dimension, .t = t};
    if (!force || !expression_varies_in_space(force)) {
        *mean = given_value(force, at, failure);
        return 0;
    }
    Basis centroid = element_centroid(space->element.simplex);
    struct {
        double force, volume;
    } sums = {0};
    for (int cell = 0; cell < space->mesh->cell_count; cell++) {
        if (space->domain->solid[cell] || !space->holds_cell[cell])
            continue;
        Place place = sample_place(&space->element, space->mesh, cell, &centroid);
        at.position = place.position;
        sums.force += place.volume * given_value(force, at, failure);
        sums.volume += place.volume;
    }
    PetscCall(space_sum(space, (double *)&sums, 2));
    *mean = sums.force / sums.volume;
    return 0;
}

PetscErrorCode background_create(const Enclosures *enclosures, Background *background) {
    const Space *space = enclosures->space;
    *background = (Background){.enclosures = enclosures};
    PetscCall(choose_reference(background));
    background->present = background->reference != NULL;
    for (int k = 0; k < space->element.dimension; k++) {
        const Expression *force = space->spec->fluid.body_force[k];
        background->present |= force && !expression_is_zero(force);
        PetscCall(mean_force(space, k, 0, &background->steady_gravity.at[k], NULL));
    }
    return 0;
}

void background_destroy(Background *background) {
    free(background->points);
}

PetscErrorCode background_value(const Background *background, double t, BackgroundValue *value,
                                Failure *failure) {
    const Space *space = background->enclosures->space;
    *value = (BackgroundValue){.gravity = background->steady_gravity};
    if (background->reference)
        PetscCall(mean_load(background, t, &value->level, failure));
    for (int k = 0; k < space->element.dimension; k++) {
        const Expression *force = space->spec->fluid.body_force[k];
        if (!isfinite(value->gravity.at[k]) || (force && expression_varies_in_time(force)))
            PetscCall(mean_force(space, k, t, &value->gravity.at[k], failure));
    }
    value->gradient = vector_scale(space->spec->fluid.density, value->gravity);
    return 0;
}

static double pressure_near(const Background *background, BackgroundValue value, int vertex,
                            Vector position) {
    int enclosure = background->enclosures->of_vertex[vertex];
    if (enclosure >= 0)
        return vector_dot(value.gradient,
                          vector_subtract(position, background->enclosures->centroids[enclosure]));
    return value.level + vector_dot(value.gradient, vector_subtract(position, background->origin));
}

double background_in_cell(const Background *background, int cell, Vector position) {
    int vertex = mesh_cell(background->enclosures->space->mesh, cell)[0];
    return pressure_near(background, background->now, vertex, position);
}

PetscErrorCode background_add(const Background *background, double t, double factor, Vec state) {
    const Space *space = background->enclosures->space;
    // A value that is not finite is for a step to report.
    BackgroundValue value;
    PetscCall(background_value(background, t, &value, &(Failure){0}));
    double *values;
    PetscCall(VecGetArray(state, &values));
    for (int vertex = 0; vertex < space->mesh->vertex_count; vertex++) {
        int entry = space->index[FIELD_PRESSURE][vertex];
        if (!space_owns(space, entry))
            continue;
        Vector position = node_position(space->mesh, vertex);
        if (space->spec->has_solid)
            position =
                vector_add(position, vector_at(values + space->index[FIELD_DISPLACEMENT][vertex],
                                               space->element.dimension));
        values[entry] += factor * pressure_near(background, value, vertex, position);
    }
    return VecRestoreArray(state, &values);
}
