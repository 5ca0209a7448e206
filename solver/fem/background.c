#include "solver/fem/background.h"

#include <string.h>

#include "proto/base/memory.h"
#include "solver/element/side.h"

typedef struct BackgroundPoint {
    Vector position, normal; // a unit vector
    double share;            // of the boundary's area
} BackgroundPoint;

static void take_points(Background *background, const Facets *facets) {
    const Space *space = background->enclosures->space;
    background->points = memory_resize(
        background->points, facets->count * space->element.side.count + 1, sizeof(BackgroundPoint));
    background->point_count = 0;
    double area = 0;
    for (int f = 0; f < facets->count; f++) {
        Side side = side_of(&space->element, space->mesh, facets->items[f]);
        for (int q = 0; q < side.point_count && !space->domain->solid[side.facet.cell]; q++) {
            Vector normal = normal_of(side.tangents[q]);
            background->points[background->point_count++] =
                (BackgroundPoint){side.positions[q], vector_unit(normal), vector_length(normal)};
            area += vector_length(normal);
        }
    }
    background->origin = (Vector){0};
    for (int i = 0; i < background->point_count; i++) {
        BackgroundPoint *point = &background->points[i];
        point->share /= area;
        background->origin = vector_add_scaled(background->origin, point->share, point->position);
    }
}

// Summed as differences from the first value, so that a uniform load is its own mean exactly.
static double mean_load(const Background *background, double t, Failure *failure) {
    const BoundarySpec *boundary = background->reference;
    double first = 0, excess = 0;
    for (int i = 0; i < background->point_count; i++) {
        const BackgroundPoint *point = &background->points[i];
        GivenAt at = {"boundary", boundary->name, background->enclosures->space->element.dimension,
                      point->position, t};
        Load load = boundary_type(boundary)->load(boundary, at, failure);
        double pressure = load.pressure - vector_dot(load.traction, point->normal);
        first = i ? first : pressure;
        excess += point->share * (pressure - first);
    }
    return first + excess;
}

static bool varies_in_time(const BoundarySpec *boundary) {
    for (int k = 0; k < MAX_DIMENSION; k++)
        if (boundary->value[k] && expression_varies_in_time(boundary->value[k]))
            return true;
    return false;
}

// The lowest steady load, if there is one. That is usually the outlet's, and usually zero. The
// choice depends neither on an offset, nor on how long the run is, nor on the order of the keys.
static void choose_reference(Background *background) {
    const Space *space = background->enclosures->space;
    const BoundarySpec *boundaries = space->spec->boundaries;
    struct {
        int boundary;
        bool varies;
        double level;
    } best = {-1, true, INFINITY};
    for (int b = 0; b < (int)space->spec->boundary_count; b++) {
        if (!boundary_type(&boundaries[b])->load || boundary_type(&boundaries[b])->floats)
            continue;
        background->reference = &boundaries[b];
        take_points(background, &space->domain->boundaries[b]);
        bool varies = varies_in_time(&boundaries[b]);
        double level = mean_load(background, 0, &(Failure){0});
        bool tied = best.boundary >= 0 && fabs(level - best.level) <= 1e-12 * fabs(level);
        bool lower = tied ? strcmp(boundaries[b].name, boundaries[best.boundary].name) > 0
                          : level < best.level;
        if (background->point_count && (varies == best.varies ? lower : !varies))
            best = (__typeof__(best)){b, varies, level};
    }
    if (best.boundary >= 0)
        take_points(background, &space->domain->boundaries[best.boundary]);
    bool has_level =
        best.boundary >= 0 && !space->spec->has_solid && (best.varies || best.level != 0);
    background->reference = has_level ? &boundaries[best.boundary] : NULL;
    MeshBox box = mesh_box(space->mesh);
    for (int k = 0; k < space->element.dimension && best.boundary < 0; k++)
        background->origin.at[k] = (box.low[k] + box.high[k]) / 2;
}

// Over the fluid. Every rank takes the whole mesh, so that all get the same.
static double mean_force(const Space *space, int k, double t, Failure *failure) {
    const Expression *force = space->spec->fluid.body_force[k];
    GivenAt at = {"the fluid's body_force", NULL, space->element.dimension, .t = t};
    if (!force || !expression_varies_in_space(force))
        return given_value(force, at, failure);
    Basis centroid = element_centroid(space->element.simplex);
    double sum = 0, volume = 0;
    for (int cell = 0; cell < space->mesh->cell_count; cell++) {
        if (space->domain->solid[cell])
            continue;
        Place place = sample_place(&space->element, space->mesh, cell, &centroid);
        at.position = place.position;
        sum += place.volume * given_value(force, at, failure);
        volume += place.volume;
    }
    return sum / volume;
}

void background_create(const Enclosures *enclosures, Background *background) {
    const Space *space = enclosures->space;
    *background = (Background){.enclosures = enclosures};
    choose_reference(background);
    background->present = background->reference != NULL;
    for (int k = 0; k < space->element.dimension; k++) {
        const Expression *force = space->spec->fluid.body_force[k];
        background->present |= force && !expression_is_zero(force);
        background->steady_gravity.at[k] = mean_force(space, k, 0, NULL);
    }
}

void background_destroy(Background *background) {
    free(background->points);
}

BackgroundValue background_value(const Background *background, double t, Failure *failure) {
    const Space *space = background->enclosures->space;
    BackgroundValue value = {.level =
                                 background->reference ? mean_load(background, t, failure) : 0};
    for (int k = 0; k < space->element.dimension; k++) {
        const Expression *force = space->spec->fluid.body_force[k];
        double steady = background->steady_gravity.at[k];
        bool known = isfinite(steady) && !(force && expression_varies_in_time(force));
        value.gravity.at[k] = known ? steady : mean_force(space, k, t, failure);
    }
    value.gradient = vector_scale(space->spec->fluid.density, value.gravity);
    return value;
}

void background_set_time(Background *background, double t, Failure *failure) {
    background->now = background_value(background, t, failure);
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
    BackgroundValue value = background_value(background, t, &(Failure){0});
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
