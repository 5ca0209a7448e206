#include "solver/fem/momentum.h"

#include "proto/base/memory.h"
#include "solver/algebra/instruction_set.h"
#include "solver/fem/solution.h"

// A cell's matrix is a sum of fixed ones: the mass, a stiffness for each pair of the reference
// simplex's axes, and a convection for each node and axis.
enum {
    STIFFNESS_TERMS = 1,
    CONVECTION_TERMS = STIFFNESS_TERMS + MAX_DIMENSION * MAX_DIMENSION,
    TERMS = CONVECTION_TERMS + MAX_CELL_NODES * MAX_DIMENSION,
    TERM_SIZE = MAX_CELL_NODES * MAX_CELL_NODES,
};

static const double STREAMLINE_SHARE = 0.2; // of the time to cross a cell
static const double MOST_GROWTH = 300;      // stable factors have about 10

typedef struct {
    float of[TERMS][TERM_SIZE];
} Terms;

static void add_terms_at(const Basis *at, int a, int b, float weight, Terms *terms) {
    int place = a * MAX_CELL_NODES + b;
    terms->of[0][place] += weight * (float)(at->quadratic[a] * at->quadratic[b]);
    for (int k = 0; k < MAX_DIMENSION; k++) {
        for (int l = 0; l < MAX_DIMENSION; l++)
            terms->of[STIFFNESS_TERMS + k * MAX_DIMENSION + l][place] +=
                weight * (float)(at->slope[a][k] * at->slope[b][l]);
        for (int c = 0; c < MAX_CELL_NODES; c++)
            terms->of[CONVECTION_TERMS + c * MAX_DIMENSION + k][place] +=
                weight * (float)(at->quadratic[a] * at->quadratic[c] * at->slope[b][k]);
    }
}

// For a cell of unit volume.
static Terms find_terms(const Element *element) {
    Terms terms = {0};
    double measure = element_centroid(element->simplex).weight;
    for (const Basis *at = element->cell.points; at < element->cell.points + element->cell.count;
         at++)
        for (int a = 0; a < element->simplex->node_count; a++)
            for (int b = 0; b < element->simplex->node_count; b++)
                add_terms_at(at, a, b, (float)(at->weight / measure), &terms);
    return terms;
}

static inline int combine_body(const Terms *terms, const float *amounts, float *restrict matrix) {
    for (int term = 0; term < TERMS; term++) {
#pragma omp simd
        for (int i = 0; i < TERM_SIZE; i++)
            matrix[i] += amounts[term] * terms->of[term][i];
    }
    return 0;
}
VECTORIZED(int, combine, (const Terms *terms, const float *amounts, float *matrix),
           (terms, amounts, matrix))

// Of a velocity along the reference simplex's axes: about twice the cells crossed in unit time.
static double crossing_rate(Vector drift) {
    double rate = fabs(drift.at[0] + drift.at[1] + drift.at[2]);
    for (int k = 0; k < MAX_DIMENSION; k++)
        rate += fabs(drift.at[k]);
    return rate;
}

// The diffusion that upwinding would give the fastest node.
static double upwind_diffusivity(const Place *place, int count, const Vector *nodal) {
    double largest = 0;
    for (int a = 0; a < count; a++)
        largest = fmax(largest, vector_dot(nodal[a], nodal[a]) /
                                    crossing_rate(tensor_apply(place->inverse, nodal[a])));
    return largest;
}

// Incomplete factors of unresolved convection grow without bound, unless it is given some
// diffusion along the streamlines.
static void add_cell(Momentum *momentum, const Terms *terms, const Basis *centroid,
                     const Fields *fields, double upwinding, int c) {
    const Divergence *divergence = momentum->divergence;
    const Space *space = divergence->constraints->space;
    const Element *element = &space->element;
    int cell = space->cells[c], nodes = element->simplex->node_count;
    Vector nodal[MAX_CELL_NODES];
    solution_gather(space, fields->state, FIELD_VELOCITY, nodes, mesh_cell(space->mesh, cell),
                    nodal);
    Place place = sample_place(element, space->mesh, cell, centroid);
    Fluid fluid = fluid_of(&space->spec->fluid);
    double mass = fluid.density * place.volume;
    double viscosity =
        fluid.law ? fluid_viscosity(fluid, sample_gradient(element, &place, centroid, nodal))
                  : fluid.viscosity;
    Vector drift = tensor_apply(place.inverse, sample_value(element->simplex, centroid, nodal));
    Tensor metric = tensor_multiply_transpose(place.inverse, place.inverse);
    double streamline = mass * STREAMLINE_SHARE / (fields->shift + crossing_rate(drift));
    // The symmetric stress doubles it along one axis of each component.
    double diffusion =
        place.volume * viscosity * (1 + fluid.symmetric_stress / (double)element->dimension);
    if (upwinding > 0)
        diffusion += upwinding * mass * upwind_diffusivity(&place, nodes, nodal);

    float amounts[TERMS] = {(float)(mass * fields->shift)}, matrix[TERM_SIZE] = {0};
    for (int k = 0; k < element->dimension; k++)
        for (int l = 0; l < element->dimension; l++)
            amounts[STIFFNESS_TERMS + k * MAX_DIMENSION + l] =
                (float)(diffusion * metric.at[k][l] + streamline * drift.at[k] * drift.at[l]);
    for (int a = 0; a < nodes; a++)
        for (int k = 0; k < element->dimension; k++)
            amounts[CONVECTION_TERMS + a * MAX_DIMENSION + k] =
                (float)(mass * tensor_apply(place.inverse, nodal[a]).at[k]);
    combine(terms, amounts, matrix);

    const int *members = subset_cell(&divergence->velocities, c);
    for (int a = 0; a < nodes; a++)
        for (int b = 0; b < nodes && members[a] >= 0; b++)
            if (members[b] >= 0)
                momentum->values[subset_place(&momentum->pattern, members[a], members[b])] +=
                    matrix[a * MAX_CELL_NODES + b];
}

void momentum_create(const Divergence *divergence, Momentum *momentum) {
    const Subset *velocities = &divergence->velocities;
    *momentum = (Momentum){.divergence = divergence,
                           .pattern = subset_pattern(velocities, velocities),
                           .inverse_diagonals = memory_array(velocities->count, sizeof(double))};
    momentum->factors = incomplete_create(&momentum->pattern);
}

void momentum_destroy(Momentum *momentum) {
    incomplete_destroy(momentum->factors);
    subset_free_pattern(&momentum->pattern);
    free(momentum->values);
    free(momentum->inverse_diagonals);
}

void momentum_begin(Momentum *momentum, const Fields *fields, double upwinding) {
    const Space *space = momentum->divergence->constraints->space;
    Terms terms = find_terms(&space->element);
    Basis centroid = element_centroid(space->element.simplex);
    momentum->values = memory_array(momentum->pattern.start[momentum->pattern.size], sizeof(float));
    for (int c = 0; c < space->cell_count; c++)
        add_cell(momentum, &terms, &centroid, fields, upwinding, c);
}

// Takes the mean of the diagonal of each pair of nodes.
void momentum_add(Momentum *momentum, int size, const int *entries, const double *values) {
    const Subset *velocities = &momentum->divergence->velocities;
    int dimension = momentum->divergence->constraints->space->element.dimension;
    for (int i = 0; i < size; i++) {
        int row = velocities->of_entries[entries[i]];
        for (int j = 0; j < size && row >= 0; j++) {
            int column = velocities->of_entries[entries[j]];
            for (int k = 0; k < dimension && column >= 0; k++)
                momentum->values[subset_place(&momentum->pattern, row, column)] +=
                    (float)(values[(i + k) * size + j + k] / dimension);
        }
    }
}

// Between two nodes that other ranks have too, this rank's cells give only a part of the entry. It
// is taken to be the same part as on their diagonals.
static void complete_and_scale(Momentum *momentum, const double *parts) {
    const Pattern *pattern = &momentum->pattern;
    for (int row = 0; row < pattern->size; row++)
        for (int i = pattern->start[row]; i < pattern->start[row + 1]; i++) {
            double part = fmax(parts[row], parts[pattern->columns[i]]);
            momentum->values[i] *= (float)(momentum->inverse_diagonals[row] / part);
        }
}

// What the factors make of rows that are all 1.
static double find_growth(const Momentum *momentum) {
    int size = momentum->pattern.size;
    Quad *probe = memory_array(size, sizeof *probe);
    double growth = 0;
    for (int row = 0; row < size; row++)
        probe[row][0] = 1;
    incomplete_solve(momentum->factors, probe);
    for (int row = 0; row < size; row++) {
        bool sound = momentum->inverse_diagonals[row] > 0 && isfinite(probe[row][0]);
        growth = fmax(growth, sound ? fabsf(probe[row][0]) : INFINITY);
    }
    free(probe);
    return growth;
}

PetscErrorCode momentum_factor(Momentum *momentum, bool *stable) {
    const Divergence *divergence = momentum->divergence;
    const Pattern *pattern = &momentum->pattern;
    double *parts = memory_array(pattern->size, sizeof *parts);
    double *diagonals = momentum->inverse_diagonals;
    for (int row = 0; row < pattern->size; row++)
        parts[row] = diagonals[row] = momentum->values[subset_place(pattern, row, row)];
    PetscCall(subset_total(&divergence->velocities, ITEM_NUMBER, diagonals));
    for (int row = 0; row < pattern->size; row++) {
        diagonals[row] = 1 / diagonals[row];
        parts[row] = fmin(fmax(parts[row] * diagonals[row], 0.1), 1);
    }
    complete_and_scale(momentum, parts);
    incomplete_factor(momentum->factors, momentum->values);
    free(parts);
    free(momentum->values);
    momentum->values = NULL;
    double growth = find_growth(momentum);
    PetscCall(space_max(divergence->constraints->space, &growth, 1));
    *stable = growth < MOST_GROWTH;
    return 0;
}

// Restricted additive Schwarz, in which the ranks overlap by the nodes that they share.
PetscErrorCode momentum_solve(const Momentum *momentum, Quad *vector) {
    const Divergence *divergence = momentum->divergence;
    PetscCall(subset_spread(&divergence->velocities, ITEM_QUAD, vector));
    incomplete_solve(momentum->factors, vector);
    divergence_hold_sliders(divergence, vector);
    return subset_spread(&divergence->velocities, ITEM_QUAD, vector);
}
