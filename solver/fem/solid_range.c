#include "solver/fem/solid_range.h"

#include "proto/base/memory.h"

// A solid that nothing holds is tied to its place by this share of its stiffness.
static const double TETHER = 1e-4;
// At this share of a displacement, only the leading terms that the linear law leaves out count.
static const double SLIGHT = 1e-2;

static PetscErrorCode find_extent(const Space *space, double *extent) {
    Vector low = {{INFINITY, INFINITY, INFINITY}}, high = vector_scale(-1, low);
    for (int node = 0; node < space->mesh->vertex_count; node++)
        for (int k = 0; k < MAX_DIMENSION && space->in_solid[node]; k++) {
            low.at[k] = fmin(low.at[k], node_position(space->mesh, node).at[k]);
            high.at[k] = fmax(high.at[k], node_position(space->mesh, node).at[k]);
        }
    Vector reach[] = {high, vector_scale(-1, low)};
    PetscCall(space_max(space, (double *)reach, 2 * MAX_DIMENSION));
    *extent = vector_length(vector_add(reach[0], reach[1]));
    return 0;
}

static double own_solid_volume(const Space *space) {
    Basis centroid = element_centroid(space->element.simplex);
    double volume = 0;
    for (int cell = 0; cell < space->mesh->cell_count; cell++)
        if (space->domain->solid[cell] && space->holds_cell[cell])
            volume += sample_place(&space->element, space->mesh, cell, &centroid).volume;
    return volume;
}

static Role *solid_roles(const Constraints *constraints) {
    const Space *space = constraints->space;
    Role *roles = memory_array(space->local_size, sizeof *roles);
    for (int i = 0; i < space->local_size; i++)
        roles[i] = ROLE_FIXED;
    for (int node = 0; node < space->mesh->node_count; node++) {
        int entry = space->index[FIELD_VELOCITY][node];
        if (space->in_solid[node] && entry >= 0)
            memcpy(roles + entry, constraints->roles + entry,
                   space->element.dimension * sizeof *roles);
    }
    return roles;
}

static PetscErrorCode factor_solid(SolidRange *range) {
    Assembly *assembly = range->assembly;
    FieldVectors vectors = {range->zero, range->zero, NULL};
    Fields fields;
    MatrixSink sink;
    bool singular;
    PetscCall(block_create(&assembly->constraints, range->roles, BLOCK_FLOW, &range->block));
    PetscCall(block_begin(&range->block, &sink));
    PetscCall(assembly_read(assembly, vectors, range->shift, &fields));
    PetscCall(assembly->volume->flow_matrix(assembly->volume, CELLS_SOLID, &fields, sink));
    PetscCall(assembly_end_read(vectors, &fields));
    PetscCall(block_invert(&range->block, &range->factors, &singular));
    return singular ? inverse_destroy(&range->factors) : 0;
}

// Over the cells of one model: the least shear modulus, and the least squared speed of shear waves.
// They are infinite if there are no such cells.
static PetscErrorCode find_softest(const Space *space, SolidModel model, double *mu,
                                   double *speed) {
    double negated[2] = {-INFINITY, -INFINITY};
    for (int c = 0; c < space->cell_count; c++) {
        int cell = space->cells[c];
        const SolidMaterial *material =
            &space->spec->solid.materials[space->domain->material[cell]];
        if (!space->domain->solid[cell] || material->model != model)
            continue;
        negated[0] = fmax(negated[0], -material->mu);
        negated[1] = fmax(negated[1], -material->mu / material->density);
    }
    PetscCall(space_max(space, negated, 2));
    *mu = -negated[0];
    *speed = -negated[1];
    return 0;
}

PetscErrorCode solid_range_create(Assembly *assembly, SolidRange *range) {
    const Space *space = &assembly->space;
    *range = (SolidRange){.assembly = assembly};
    if (!space->spec->has_solid)
        return 0;
    PetscCall(VecDuplicate(space->layout, &range->zero));
    PetscCall(VecDuplicate(space->layout, &range->rows));
    PetscCall(VecZeroEntries(range->zero));
    range->volume = own_solid_volume(space);
    PetscCall(space_sum(space, &range->volume, 1));
    double squared_speed = 0, extent = 0;
    PetscCall(
        find_softest(space, SOLID_SAINT_VENANT_KIRCHHOFF, &range->squeezable_mu, &(double){0}));
    PetscCall(find_softest(space, SOLID_LINEAR, &(double){0}, &squared_speed));
    if (isinf(squared_speed))
        return 0;
    PetscCall(VecDuplicate(space->layout, &range->trial));
    range->roles = solid_roles(&assembly->constraints);
    PetscCall(find_extent(space, &extent));
    range->shift = sqrt(TETHER * squared_speed) / extent;
    return factor_solid(range);
}

PetscErrorCode solid_range_destroy(SolidRange *range) {
    PetscCall(inverse_destroy(&range->factors));
    PetscCall(block_destroy(&range->block));
    free(range->roles);
    PetscCall(VecDestroy(&range->zero));
    PetscCall(VecDestroy(&range->trial));
    return VecDestroy(&range->rows);
}

// Sets `rows` to the forces of the solid's stress at finite strain, less those of its own law if
// only the `difference` is wanted.
static PetscErrorCode find_forces(const SolidRange *range, Vec state, bool difference) {
    const Assembly *assembly = range->assembly;
    const Space *space = &assembly->space;
    FieldVectors vectors = {state, range->zero, NULL};
    Fields fields;
    double *rows;
    PetscCall(assembly_read(assembly, vectors, 0, &fields));
    PetscCall(space_assemble(space, range->rows, &rows));
    fields.solid_force = NULL;
    if (difference) {
        assembly->volume->add_residual(assembly->volume, CELLS_SOLID, &fields, rows);
        for (int i = 0; i < space->local_size; i++)
            rows[i] = -rows[i];
    }
    fields.finite_strain = true;
    assembly->volume->add_residual(assembly->volume, CELLS_SOLID, &fields, rows);
    PetscCall(space_end_assemble(space, range->rows, &rows));
    return assembly_end_read(vectors, &fields);
}

// Tested with the deformed position, the forces give the integral of the stress's trace.
PetscErrorCode solid_range_compression(const SolidRange *range, Vec state, double *pressure) {
    const Space *space = &range->assembly->space;
    int dimension = space->element.dimension;
    const double *rows, *values;
    double trace = 0;
    PetscCall(find_forces(range, state, false));
    PetscCall(VecGetArrayRead(range->rows, &rows));
    PetscCall(VecGetArrayRead(state, &values));
    for (int node = 0; node < space->mesh->node_count; node++) {
        int entry = space->index[FIELD_VELOCITY][node];
        if (space->in_solid[node] && space_owns(space, entry))
            trace += vector_dot(
                vector_at(rows + entry, dimension),
                vector_add(node_position(space->mesh, node),
                           vector_at(values + space->index[FIELD_DISPLACEMENT][node], dimension)));
    }
    PetscCall(VecRestoreArrayRead(state, &values));
    PetscCall(VecRestoreArrayRead(range->rows, &rows));
    PetscCall(space_sum(space, &trace, 1));
    *pressure = -trace / (dimension + space->element.revolved) / range->volume;
    return 0;
}

// Sets `trial` to the state, moved by `factor` times what the forces that are missing at `trial`
// would move it by. `largest` gets the size of that move, and of the state's displacement.
static PetscErrorCode correct(const SolidRange *range, Vec state, double factor,
                              double largest[2]) {
    const Constraints *constraints = &range->assembly->constraints;
    double *rows, *values;
    PetscCall(find_forces(range, range->trial, true));
    PetscCall(VecCopy(state, range->trial));
    PetscCall(VecGetArray(range->rows, &rows));
    PetscCall(VecGetArray(range->trial, &values));
    constraints_clear_rows(constraints, rows);
    constraints_turn_in(constraints, FIELD_VELOCITY, rows);
    PetscCall(range->factors->apply(range->factors, rows, rows));
    constraints_turn_out(constraints, FIELD_VELOCITY, rows);
    largest[0] = largest[1] = 0;
    for (const Driven *pair = constraints->driven;
         pair < constraints->driven + constraints->driven_count; pair++) {
        double move = -factor * rows[pair->velocity] / range->shift;
        largest[0] = fmax(largest[0], fabs(move));
        largest[1] = fmax(largest[1], fabs(values[pair->displacement]));
        values[pair->displacement] += move;
    }
    PetscCall(VecRestoreArray(range->trial, &values));
    PetscCall(VecRestoreArray(range->rows, &rows));
    return space_max(constraints->space, largest, 2);
}

// In two stages, since a bent beam must first be let shorten, or it would seem to be stretched.
PetscErrorCode solid_range_departure(const SolidRange *range, Vec state, double *missed,
                                     double *present) {
    double first[2], second[2] = {0};
    PetscCall(VecAXPBY(range->trial, SLIGHT, 0, state));
    PetscCall(correct(range, state, 1 / (SLIGHT * SLIGHT), first));
    if (first[0] < first[1])
        PetscCall(correct(range, state, 1, second));
    *missed = fmax(first[0], second[0]);
    *present = first[1];
    return 0;
}
