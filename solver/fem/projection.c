#include "solver/fem/projection.h"

#include "proto/base/memory.h"
#include "solver/fem/border.h"
#include "solver/fem/momentum.h"
#include "solver/fem/schur.h"

struct Projection {
    Assembly *assembly;
    Divergence divergence;
    Poisson poisson;
    Quad *velocities, *forces;    // work space, per member
    double *defects, *potentials; // likewise
};

struct ProjectionFactors {
    Momentum momentum;
    Border border;
    Schur schur;
    double shift; // with the walls' drag
};

PetscErrorCode projection_create(Assembly *assembly, Projection **projection) {
    Projection *made = *projection = memory_array(1, sizeof *made);
    made->assembly = assembly;
    PetscCall(divergence_create(&assembly->constraints, &made->divergence));
    made->velocities = memory_array(made->divergence.velocities.count, sizeof(Quad));
    made->forces = memory_array(made->divergence.velocities.count, sizeof(Quad));
    made->defects = memory_array(made->divergence.pressures.count, sizeof(double));
    made->potentials = memory_array(made->divergence.pressures.count, sizeof(double));
    return poisson_create(&made->divergence, &made->poisson);
}

PetscErrorCode projection_destroy(Projection **projection) {
    Projection *old = *projection;
    if (!old)
        return 0;
    PetscCall(poisson_destroy(&old->poisson));
    PetscCall(divergence_destroy(&old->divergence));
    free(old->velocities);
    free(old->forces);
    free(old->defects);
    free(old->potentials);
    free(old);
    *projection = NULL;
    return 0;
}

static PetscErrorCode add_entries(void *context, int size, const int *entries,
                                  const double *values) {
    ProjectionFactors *factors = context;
    momentum_add(&factors->momentum, size, entries, values);
    border_add(&factors->border, size, entries, values);
    return 0;
}

static PetscErrorCode factor_momentum(const Surface *surface, const Fields *fields,
                                      ProjectionFactors *factors) {
    static const double upwindings[] = {0, 0.1, 1};
    bool stable = false;
    for (size_t i = 0; i < PETSC_STATIC_ARRAY_LENGTH(upwindings) && !stable; i++) {
        momentum_begin(&factors->momentum, fields, upwindings[i]);
        border_begin(&factors->border);
        PetscCall(surface_flow_matrix(surface, fields, (MatrixSink){factors, add_entries}));
        PetscCall(momentum_factor(&factors->momentum, &stable));
    }
    return 0;
}

PetscErrorCode projection_factor(const Projection *projection, const Stage *stage, Vec state,
                                 ProjectionFactors **factors, bool *singular) {
    Assembly *assembly = projection->assembly;
    if (!*factors) {
        *factors = memory_array(1, sizeof **factors);
        momentum_create(&projection->divergence, &(*factors)->momentum);
        schur_create(&projection->poisson, &(*factors)->schur);
        border_create(&projection->poisson, &(*factors)->border);
    }
    ProjectionFactors *made = *factors;
    FieldVectors vectors = {state, assembly->rate, NULL};
    Fields fields;
    made->shift = stage->shift + projection->poisson.drag_rate;
    PetscCall(VecWAXPY(assembly->rate, stage->shift, state, stage->history));
    PetscCall(assembly_read(assembly, vectors, stage->shift, &fields));
    PetscCall(factor_momentum(assembly->surface, &fields, made));
    PetscCall(schur_set(&made->schur, fields.state, made->shift, made->momentum.inverse_diagonals,
                        singular));
    PetscCall(assembly_end_read(vectors, &fields));
    return border_factor(&made->border, made->shift, singular);
}

void projection_release(ProjectionFactors *factors) {
    if (!factors)
        return;
    momentum_destroy(&factors->momentum);
    border_destroy(&factors->border);
    schur_destroy(&factors->schur);
    free(factors);
}

static PetscErrorCode predict_velocity(const Projection *projection, const Momentum *momentum,
                                       const double *rows) {
    const Subset *velocities = &projection->divergence.velocities;
    int dimension = projection->assembly->space.element.dimension;
    for (int i = 0; i < velocities->owned_count; i++)
        projection->velocities[i] = quad_of(vector_scale(
            momentum->inverse_diagonals[i], vector_at(rows + velocities->entries[i], dimension)));
    return momentum_solve(momentum, projection->velocities);
}

// A residual lacks the row of the pressure that sets a closed body's level, which is what would
// bring the body's sum to zero.
static PetscErrorCode restore_level_rows(const Projection *projection, const double *rows) {
    const Enclosures *enclosures = &projection->assembly->enclosures;
    const Divergence *divergence = &projection->divergence;
    PetscCall(PetscArrayzero(enclosures->sums, enclosures->count));
    for (int i = 0; i < enclosures->pressure_count; i++)
        enclosures->sums[enclosures->pressures[i].enclosure] +=
            rows[enclosures->pressures[i].entry];
    PetscCall(space_sum(enclosures->space, enclosures->sums, enclosures->count));
    for (int i = 0; i < enclosures->pressure_count; i++) {
        struct EnclosedPressure at = enclosures->pressures[i];
        if (divergence->constraints->roles[at.entry] == ROLE_FIXED)
            projection->defects[divergence->pressures.of_entries[at.entry]] +=
                enclosures->sums[at.enclosure];
    }
    return 0;
}

static PetscErrorCode find_defects(const Projection *projection, const double *rows) {
    const Subset *pressures = &projection->divergence.pressures;
    divergence_apply(&projection->divergence, projection->velocities, projection->defects);
    PetscCall(subset_collect(pressures, ITEM_NUMBER, projection->defects));
    for (int i = 0; i < pressures->owned_count; i++)
        projection->defects[i] -= rows[pressures->entries[i]];
    return restore_level_rows(projection, rows);
}

static PetscErrorCode find_pressure(const Projection *projection, const ProjectionFactors *factors,
                                    const double *rows, double *result) {
    const Space *space = &projection->assembly->space;
    const Subset *pressures = &projection->divergence.pressures;
    Inverse *laplacian = projection->poisson.inverse;
    PetscCall(find_defects(projection, rows));
    PetscCall(border_solve(&factors->border, rows, projection->velocities, projection->defects));
    PetscCall(laplacian->apply(laplacian, projection->defects, projection->potentials));
    border_add_pressures(&factors->border, projection->potentials);
    PetscCall(subset_spread(pressures, ITEM_NUMBER, projection->potentials));
    for (int k = 0; k < space->own_size && space_owns(space, space->own_index); k++)
        result[space->own_index + k] = factors->shift * factors->border.values[k];
    return schur_find_pressure(&factors->schur, factors->shift, projection->defects,
                               projection->potentials, result);
}

static PetscErrorCode correct_velocity(const Projection *projection,
                                       const ProjectionFactors *factors, double *result) {
    const Divergence *divergence = &projection->divergence;
    const Subset *velocities = &divergence->velocities;
    int dimension = projection->assembly->space.element.dimension;
    Quad *forces = projection->forces;
    divergence_transpose(divergence, projection->potentials, border_level(&factors->border),
                         forces);
    border_add_forces(&factors->border, forces);
    PetscCall(subset_collect(velocities, ITEM_QUAD, forces));
    for (int i = 0; i < velocities->owned_count; i++) {
        Quad velocity = projection->velocities[i] -
                        (float)(divergence->scale / divergence->masses[i]) * forces[i];
        vector_store(quad_vector(velocity), result + velocities->entries[i], dimension);
    }
    return 0;
}

PetscErrorCode projection_apply(const Projection *projection, const ProjectionFactors *factors,
                                const double *rows, double *result) {
    PetscCall(PetscArrayzero(result, projection->assembly->space.field_start[FIELD_PRESSURE]));
    PetscCall(predict_velocity(projection, &factors->momentum, rows));
    PetscCall(find_pressure(projection, factors, rows, result));
    return correct_velocity(projection, factors, result);
}
