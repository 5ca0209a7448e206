#include "solver/fem/divergence.h"

#include "proto/base/memory.h"
#include "solver/algebra/instruction_set.h"
#include "solver/element/sample.h"
#include "solver/fem/seals.h"
#include "solver/fem/volume.h"

Vector divergence_free_part(const Divergence *divergence, int velocity, Vector vector) {
    const Constraints *constraints = divergence->constraints;
    int entry = divergence->velocities.entries[velocity];
    const Frame *frame = constraints->turned_at[entry];
    for (int k = 0; k < constraints->space->element.dimension; k++)
        if (constraints->roles[entry + k] == ROLE_FIXED)
            vector = vector_reject(vector, frame ? frame->axes[k] : vector_axis(k));
    return vector;
}

void divergence_hold_sliders(const Divergence *divergence, Quad *velocities) {
    for (int i = 0; i < divergence->slider_count; i++) {
        int slider = divergence->sliders[i];
        velocities[slider] =
            quad_of(divergence_free_part(divergence, slider, quad_vector(velocities[slider])));
    }
}

static void find_sliders(Divergence *divergence) {
    const Constraints *constraints = divergence->constraints;
    divergence->sliders = memory_array(constraints->frames.count, sizeof(int));
    for (int member = 0; member < divergence->velocities.count; member++) {
        bool held = false;
        for (int k = 0; k < constraints->space->element.dimension; k++)
            held |= constraints->roles[divergence->velocities.entries[member] + k] == ROLE_FIXED;
        if (held)
            divergence->sliders[divergence->slider_count++] = member;
    }
}

typedef struct {
    Vector rows[MAX_CELL_VERTICES][MAX_CELL_NODES];
    double squares[MAX_CELL_NODES], volume; // the diagonal of the mass matrix, and its sum
} CellIntegrals;

static CellIntegrals integrate(const Space *space, int cell) {
    const Element *element = &space->element;
    CellIntegrals sums = {0};
    bool varies = element->revolved || volume_cell_is_curved(space->mesh, cell);
    Place place = sample_place(element, space->mesh, cell, element->cell.points);
    double density = place.volume / element->cell.points->weight;
    for (const Basis *at = element->cell.points; at < element->cell.points + element->cell.count;
         at++) {
        if (varies)
            place = sample_place(element, space->mesh, cell, at);
        double weight = varies ? place.volume : density * at->weight;
        Tensor to_space = tensor_transpose(place.inverse);
        for (int a = 0; a < element->simplex->node_count; a++) {
            Vector gradient = tensor_apply(to_space, vector_at(at->slope[a], element->dimension));
            if (element->revolved)
                gradient.at[1] += at->quadratic[a] / place.position.at[1];
            for (int v = 0; v <= element->dimension; v++)
                sums.rows[v][a] =
                    vector_add_scaled(sums.rows[v][a], -weight * at->linear[v], gradient);
            sums.squares[a] += weight * at->quadratic[a] * at->quadratic[a];
        }
        sums.volume += weight;
    }
    return sums;
}

static void add_coupling(Divergence *divergence, int pressure, int velocity, Vector coupling) {
    Vector value = divergence_free_part(divergence, velocity, coupling);
    divergence->values[subset_place(&divergence->pattern, pressure, velocity)] +=
        quad_of(vector_scale(1 / divergence->scale, value));
    divergence->exposures[velocity] = vector_add(divergence->exposures[velocity], value);
}

static void add_cell(Divergence *divergence, int c) {
    const Space *space = divergence->constraints->space;
    const int *velocities = subset_cell(&divergence->velocities, c);
    const int *pressures = subset_cell(&divergence->pressures, c);
    CellIntegrals sums = integrate(space, space->cells[c]);
    double trace = 0;
    for (int a = 0; a < divergence->velocities.per_cell; a++)
        trace += sums.squares[a];
    for (int a = 0; a < divergence->velocities.per_cell; a++) {
        int member = velocities[a];
        if (member < 0)
            continue;
        divergence->masses[member] +=
            space->spec->fluid.density * sums.volume * sums.squares[a] / trace;
        for (int v = 0; v < divergence->pressures.per_cell; v++)
            add_coupling(divergence, pressures[v], member, sums.rows[v][a]);
    }
}

// A seal's entries are its velocities, and then its pressures.
static PetscErrorCode add_seal(void *context, int size, const int *entries, const double *values) {
    Divergence *divergence = context;
    int dimension = divergence->constraints->space->element.dimension, first = size - dimension;
    for (int j = 0; j < first; j += dimension) {
        int member = divergence->velocities.of_entries[entries[j]];
        for (int i = first; i < size && member >= 0; i++)
            add_coupling(divergence, divergence->pressures.of_entries[entries[i]], member,
                         vector_at(values + i * size + j, dimension));
    }
    return 0;
}

// About the area of a side, so that no choice of units takes the values out of range.
static double find_scale(const Space *space) {
    if (space->cell_count == 0)
        return 1;
    Basis centroid = element_centroid(space->element.simplex);
    Place place = sample_place(&space->element, space->mesh, space->cells[0], &centroid);
    return place.volume * hypot(place.inverse.at[0][0], place.inverse.at[0][1]) +
           place.volume * fabs(place.inverse.at[0][2]);
}

PetscErrorCode divergence_create(const Constraints *constraints, Divergence *divergence) {
    const Space *space = constraints->space;
    const Subset *velocities = &divergence->velocities;
    *divergence = (Divergence){.constraints = constraints, .scale = find_scale(space)};
    PetscCall(subset_create(constraints, FIELD_VELOCITY, &divergence->velocities));
    PetscCall(subset_create(constraints, FIELD_PRESSURE, &divergence->pressures));
    find_sliders(divergence);
    divergence->pattern = subset_pattern(&divergence->pressures, velocities);
    divergence->values =
        memory_array(divergence->pattern.start[divergence->pattern.size], sizeof(Quad));
    divergence->masses = memory_array(velocities->count, sizeof(double));
    divergence->exposures = memory_array(velocities->count, sizeof(Vector));
    for (int c = 0; c < space->cell_count; c++)
        add_cell(divergence, c);
    Seals seals = seals_create(constraints);
    PetscCall(seals_flow_matrix(&seals, (MatrixSink){divergence, add_seal}));
    seals_destroy(&seals);
    PetscCall(subset_total(velocities, ITEM_NUMBER, divergence->masses));
    return subset_total(velocities, ITEM_VECTOR, divergence->exposures);
}

PetscErrorCode divergence_destroy(Divergence *divergence) {
    free(divergence->sliders);
    free(divergence->values);
    free(divergence->masses);
    free(divergence->exposures);
    subset_free_pattern(&divergence->pattern);
    PetscCall(subset_destroy(&divergence->velocities));
    return subset_destroy(&divergence->pressures);
}

static inline int apply_body(const Divergence *divergence, const Quad *velocities, double *rows) {
    const int *start = divergence->pattern.start, *columns = divergence->pattern.columns;
    const Quad *values = divergence->values;
    for (int row = 0; row < divergence->pattern.size; row++) {
        Quad even = {0}, odd = {0};
        int i = start[row];
        for (; i + 1 < start[row + 1]; i += 2) {
            even += values[i] * velocities[columns[i]];
            odd += values[i + 1] * velocities[columns[i + 1]];
        }
        if (i < start[row + 1])
            even += values[i] * velocities[columns[i]];
        even += odd;
        rows[row] = divergence->scale * (even[0] + even[1] + even[2]);
    }
    return 0;
}
VECTORIZED(int, apply, (const Divergence *divergence, const Quad *velocities, double *rows),
           (divergence, velocities, rows))

void divergence_apply(const Divergence *divergence, const Quad *velocities, double *rows) {
    apply(divergence, velocities, rows);
}

static inline int transpose_body(const Divergence *divergence, const double *pressures,
                                 double level, Quad *forces) {
    const int *start = divergence->pattern.start, *columns = divergence->pattern.columns;
    const Quad *values = divergence->values;
    for (int row = 0, size = divergence->pattern.size; row < size; row++) {
        float pressure = (float)(pressures[row] - level);
        for (int i = start[row], end = start[row + 1]; i < end; i++)
            forces[columns[i]] += pressure * values[i];
    }
    return 0;
}
VECTORIZED(int, transpose,
           (const Divergence *divergence, const double *pressures, double level, Quad *forces),
           (divergence, pressures, level, forces))

void divergence_transpose(const Divergence *divergence, const double *pressures, double level,
                          Quad *forces) {
    memset(forces, 0, divergence->velocities.count * sizeof *forces);
    transpose(divergence, pressures, level, forces);
}

void divergence_diagonal(const Divergence *divergence, const double *weights, double *diagonal) {
    const Pattern *pattern = &divergence->pattern;
    for (int row = 0; row < pattern->size; row++) {
        double sum = 0;
        for (int i = pattern->start[row]; i < pattern->start[row + 1]; i++) {
            Vector value = quad_vector(divergence->values[i]);
            sum += weights[pattern->columns[i]] * vector_dot(value, value);
        }
        diagonal[row] = divergence->scale * divergence->scale * sum;
    }
}
