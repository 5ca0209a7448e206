#include "solver/fem/monitors.h"

#include "proto/base/memory.h"
#include "solver/fem/solution.h"

Monitors monitors_create(Assembly *assembly) {
    const Space *space = &assembly->space;
    Monitors monitors = {.assembly = assembly,
                         .gauges = memory_array(space->spec->monitor_count, sizeof(ForceGauge))};
    for (size_t m = 0; m < space->spec->monitor_count; m++) {
        if (space->spec->monitors[m].kind != MONITOR_FORCE)
            continue;
        monitors.gauges[m] = force_gauge_create(assembly, &space->domain->monitors[m].facets);
        if (!monitors.rows)
            monitors.rows = memory_array(space->local_size, sizeof(double));
    }
    return monitors;
}

void monitors_destroy(Monitors *monitors) {
    for (size_t m = 0; m < monitors->assembly->space.spec->monitor_count; m++)
        force_gauge_destroy(&monitors->gauges[m]);
    free(monitors->gauges);
    free(monitors->rows);
}

static Vector field_value(const Sample *sample, Field field) {
    if (field == FIELD_PRESSURE)
        return (Vector){{sample->point.pressure}};
    return field == FIELD_VELOCITY ? sample->point.velocity : sample->displacement;
}

static Vector read_probe(const Assembly *assembly, const double *state, Field field,
                         const MonitorSite *site) {
    if (!space_holds(&assembly->space, site->cell))
        return (Vector){0};
    Basis basis = element_basis(assembly->space.element.simplex, site->reference);
    Sample sample = solution_in_full(&assembly->background, state, site->cell, &basis);
    return field_value(&sample, field);
}

// `normal` is the deformed boundary's, as long as its quadrature weight.
static double side_integrand(const Spec *spec, MonitorKind kind, Point at, Vector normal) {
    if (kind == MONITOR_FLOW_RATE)
        return vector_dot(at.velocity, normal);
    if (kind == MONITOR_MEAN_PRESSURE)
        return at.pressure * vector_length(normal);
    at.pressure = 0;
    return vector_length(vector_reject(solution_traction(spec, at, normal), vector_unit(normal)));
}

// `sums` are the integral over the deformed surface, and its area.
static void add_point(const Spec *spec, MonitorKind kind, Point at, Vector rest_normal,
                      Vector *sums) {
    Vector normal = solution_normal(at, rest_normal);
    sums->at[0] += side_integrand(spec, kind, at, normal);
    sums->at[1] += vector_length(normal);
}

static Vector read_sides(const Assembly *assembly, const double *state, MonitorKind kind,
                         const Facets *facets) {
    const Space *space = &assembly->space;
    Vector sums = {0};
    for (int f = 0; f < facets->count; f++) {
        Facet facet = facets->items[f];
        if (!space->holds_cell[facet.cell])
            continue;
        Side side = side_of(&space->element, space->mesh, facet);
        for (int q = 0; q < side.point_count; q++) {
            Basis basis = element_side_point(&space->element, facet.side, q);
            Point at = solution_in_full(&assembly->background, state, facet.cell, &basis).point;
            add_point(space->spec, kind, at, normal_of(side.tangents[q]), &sums);
        }
    }
    return sums;
}

static Basis piece_point(const Element *element, const SlicePiece *piece, int point) {
    const Basis *in_piece = &element->side.points[point];
    Vector reference = {0};
    for (int k = 0; k < element->dimension; k++)
        reference =
            vector_add_scaled(reference, in_piece->linear[k], vector_at(piece->corners[k], 3));
    Basis basis = element_basis(element->simplex, reference.at);
    basis.weight = in_piece->weight;
    return basis;
}

static Vector read_slice(const Assembly *assembly, const double *state, MonitorKind kind,
                         const Slice *slice) {
    const Space *space = &assembly->space;
    Vector sums = {0};
    for (int i = 0; i < slice->count; i++) {
        const SlicePiece *piece = &slice->items[i];
        for (int q = 0; q < space->element.side.count && space->holds_cell[piece->cell]; q++) {
            Basis basis = piece_point(&space->element, piece, q);
            Place place = sample_place(&space->element, space->mesh, piece->cell, &basis);
            Vector normal = tensor_apply(tensor_transpose(place.inverse), // Nanson's formula
                                         vector_scale(place.volume, vector_at(piece->normal, 3)));
            Point at = solution_in_full(&assembly->background, state, piece->cell, &basis).point;
            add_point(space->spec, kind, at, normal, &sums);
        }
    }
    return sums;
}

static Vector exact_value(const Space *space, const MonitorSpec *monitor, Vector position,
                          double t) {
    GivenAt at = {
        .dimension = space_components(space, monitor->field), .position = position, .t = t};
    return given_vector(monitor->exact, at, NULL);
}

// The square of a P2 error has degree 6, one more than the cell's rule, so that is applied to each
// part of the cell. In an enclosure, pressures that differ by a constant are the same.
static PetscErrorCode read_error(const Assembly *assembly, const double *state,
                                 const MonitorSpec *monitor, double t, double *error) {
    const Space *space = &assembly->space;
    const Enclosures *enclosures = &assembly->enclosures;
    bool pressure = monitor->field == FIELD_PRESSURE;
    double square = 0;
    PetscCall(PetscArrayzero(enclosures->sums, enclosures->count));
    for (int q = 0; q < element_fine_point_count(&space->element); q++) {
        Basis basis = element_fine_point(&space->element, q);
        for (int c = 0; c < space->cell_count; c++) {
            int cell = space->cells[c];
            if (pressure && space->domain->solid[cell])
                continue;
            Sample sample = solution_in_full(&assembly->background, state, cell, &basis);
            Vector gap = vector_subtract(field_value(&sample, monitor->field),
                                         exact_value(space, monitor, sample.position, t));
            int enclosure = enclosures->of_vertex[mesh_cell(space->mesh, cell)[0]];
            square += sample.volume * vector_dot(gap, gap);
            if (pressure && enclosure >= 0)
                enclosures->sums[enclosure] += sample.volume * gap.at[0];
        }
    }
    PetscCall(space_sum(space, &square, 1));
    PetscCall(space_sum(space, enclosures->sums, enclosures->count));
    for (int e = 0; e < enclosures->count; e++)
        square -= enclosures->sums[e] * enclosures->sums[e] / enclosures->volumes[e];
    *error = sqrt(fabs(square));
    return 0;
}

static PetscErrorCode read_monitor(const Monitors *monitors, size_t m, double t,
                                   const double *state, Vector *value) {
    const Assembly *assembly = monitors->assembly;
    const MonitorSpec *monitor = &assembly->space.spec->monitors[m];
    const MonitorSite *site = &assembly->space.domain->monitors[m];
    *value = (Vector){0};
    if (monitor->kind == MONITOR_ERROR)
        return read_error(assembly, state, monitor, t, value->at);
    if (monitor->kind == MONITOR_PROBE)
        *value = read_probe(assembly, state, monitor->field, site);
    else if (monitor->kind == MONITOR_FORCE)
        *value = force_gauge_read(&monitors->gauges[m], assembly, state, monitors->rows);
    else if (monitor->cut)
        *value = read_slice(assembly, state, monitor->kind, &site->slice);
    else
        *value = read_sides(assembly, state, monitor->kind, &site->facets);
    PetscCall(space_sum(&assembly->space, value->at, MAX_DIMENSION));
    if (monitor->kind == MONITOR_MEAN_PRESSURE || monitor->kind == MONITOR_WALL_SHEAR)
        value->at[0] /= value->at[1];
    return 0;
}

PetscErrorCode monitors_read(const Monitors *monitors, double t, Vec state, Vec rate,
                             double (*values)[MONITOR_WIDTH]) {
    Assembly *assembly = monitors->assembly;
    FieldVectors vectors = {state, monitors->rows ? rate : NULL, NULL};
    Fields fields;
    // This cannot fail: a step has been solved at this time.
    PetscCall(assembly_set_time(assembly, t, &(Failure){0}));
    PetscCall(assembly_read(assembly, vectors, 0, &fields));
    if (monitors->rows) {
        PetscCall(PetscArrayzero(monitors->rows, assembly->space.local_size));
        assembly->volume->add_residual(assembly->volume, CELLS_WATCHED, &fields, monitors->rows);
    }
    for (size_t m = 0; m < assembly->space.spec->monitor_count; m++) {
        Vector value;
        PetscCall(read_monitor(monitors, m, t, fields.state, &value));
        vector_store(value, values[m], MONITOR_WIDTH);
    }
    return assembly_end_read(vectors, &fields);
}
