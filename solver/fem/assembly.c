#include "solver/fem/assembly.h"

#include "proto/base/memory.h"
#include "solver/fem/nodal.h"
#include "solver/fem/stretch.h"

// NULL if the cells bear none of this component: the background takes the mean of the fluid's.
static const Expression *cell_force(const Assembly *assembly, bool solid, int k) {
    const Spec *spec = assembly->space.spec;
    const Expression *force = solid ? spec->solid.body_force[k] : spec->fluid.body_force[k];
    if (!force || expression_is_zero(force))
        return NULL;
    return solid || expression_varies_in_space(force) ? force : NULL;
}

static double *create_body_force(const Assembly *assembly, bool solid) {
    for (int k = 0; k < assembly->space.element.dimension; k++)
        if (cell_force(assembly, solid, k))
            return memory_array(assembly->space.local_size, sizeof(double));
    return NULL;
}

PetscErrorCode assembly_create(MPI_Comm comm, const Spec *spec, const Domain *domain,
                               Assembly *assembly) {
    Space *space = &assembly->space;
    *assembly = (Assembly){.t = NAN};
    PetscCall(space_create(comm, spec, domain, space));
    constraints_create(space, &assembly->constraints);
    PetscCall(enclosures_create(&assembly->constraints, &assembly->enclosures));
    PetscCall(background_create(&assembly->enclosures, &assembly->background));
    assembly->volume = volume_create(space);
    assembly->tangent = tangent_create(space);
    assembly->surface = surface_create(&assembly->constraints, &assembly->background);
    assembly->fluid_force = create_body_force(assembly, false);
    assembly->solid_force = create_body_force(assembly, true);
    return VecDuplicate(space->layout, &assembly->rate);
}

PetscErrorCode assembly_destroy(Assembly *assembly) {
    free(assembly->fluid_force);
    free(assembly->solid_force);
    surface_destroy(assembly->surface);
    if (assembly->tangent)
        assembly->tangent->destroy(assembly->tangent);
    if (assembly->volume)
        assembly->volume->destroy(assembly->volume);
    background_destroy(&assembly->background);
    enclosures_destroy(&assembly->enclosures);
    constraints_destroy(&assembly->constraints);
    PetscCall(VecDestroy(&assembly->rate));
    return space_destroy(&assembly->space);
}

// A body force is taken at the nodes, which keeps the elements' order of accuracy.
static void set_body_force(const Assembly *assembly, bool solid, double t, Failure *failure) {
    const Space *space = &assembly->space;
    double *nodal = solid ? assembly->solid_force : assembly->fluid_force;
    GivenAt at = {solid ? "the solid's body_force" : "the fluid's body_force", .t = t};
    for (int k = 0; k < space->element.dimension; k++) {
        const Expression *force = cell_force(assembly, solid, k);
        if (!force || !(isnan(assembly->t) || expression_varies_in_time(force)))
            continue;
        nodal_set(space, force, at, solid ? NODES_OF_SOLID : NODES_OF_FLUID,
                  space->index[FIELD_VELOCITY], nodal + k, failure);
        for (int node = 0; node < space->mesh->node_count && !solid; node++)
            if (space->index[FIELD_VELOCITY][node] >= 0)
                nodal[space->index[FIELD_VELOCITY][node] + k] -=
                    assembly->background.now.gravity.at[k];
    }
}

PetscErrorCode assembly_set_time(Assembly *assembly, double t, Failure *failure) {
    if (t == assembly->t)
        return 0;
    constraints_set_time(&assembly->constraints, t, failure);
    // A value that one rank could not find would seem a leak to the others.
    if (assembly->enclosures.count > 0)
        PetscCall(space_share_failure(&assembly->space, failure));
    PetscCall(enclosures_check_inflow(&assembly->enclosures, &assembly->constraints, t, failure));
    PetscCall(background_value(&assembly->background, t, &assembly->background.now, failure));
    surface_set_time(assembly->surface, t, failure);
    set_body_force(assembly, false, t, failure);
    set_body_force(assembly, true, t, failure);
    PetscCall(space_share_failure(&assembly->space, failure));
    assembly->t = failure_occurred(failure) ? NAN : t;
    return 0;
}

PetscErrorCode assembly_read(const Assembly *assembly, FieldVectors vectors, double shift,
                             Fields *fields) {
    *fields = (Fields){
        .shift = shift, .fluid_force = assembly->fluid_force, .solid_force = assembly->solid_force};
    PetscCall(space_read(&assembly->space, vectors.state, &fields->state));
    PetscCall(space_read(&assembly->space, vectors.rate, &fields->rate));
    return space_read(&assembly->space, vectors.direction, &fields->direction);
}

PetscErrorCode assembly_end_read(FieldVectors vectors, Fields *fields) {
    PetscCall(space_end_read(vectors.state, &fields->state));
    PetscCall(space_end_read(vectors.rate, &fields->rate));
    return space_end_read(vectors.direction, &fields->direction);
}

PetscErrorCode assembly_constrain(Assembly *assembly, const Stage *stage, Vec state,
                                  Failure *failure) {
    PetscCall(assembly_set_time(assembly, stage->t, failure));
    if (failure_occurred(failure))
        return 0;
    const double *history;
    double *values;
    PetscCall(VecGetArrayRead(stage->history, &history));
    PetscCall(VecGetArray(state, &values));
    constraints_apply(&assembly->constraints, stage->shift, history, values);
    PetscCall(enclosures_remove_mean(&assembly->enclosures, values));
    PetscCall(VecRestoreArray(state, &values));
    PetscCall(VecRestoreArrayRead(stage->history, &history));
    return stretch_constrain(&assembly->constraints, state);
}

static void report_inverted(const Space *space, int cell, double t, Failure *failure) {
    const char *advice =
        space->domain->solid[cell] ? "Check the loads and the solid's stiffness"
        : space->spec->solid.stiffened_mesh
            ? "The solid has moved too far for this mesh to follow, or has closed a gap"
            : "Try \"mesh_motion\": \"stiffened\" in `solid`";
    Basis centroid = element_centroid(space->element.simplex);
    Vector where = sample_place(&space->element, space->mesh, cell, &centroid).position;
    failure_set(failure, FAILURE_RECOVERABLE, "inverted_element",
                "A %s element near %s turned inside out at t = %.6g. %s",
                space->domain->solid[cell] ? "solid" : "fluid",
                position_text(where, space->element.dimension, 4).text, t, advice);
}

static int add_cells(Assembly *assembly, const Fields *fields, double *rows) {
    Tangent *tangent = assembly->tangent;
    if (!tangent || !fields->change_only)
        return assembly->volume->add_residual(assembly->volume, CELLS_ALL, fields, rows);
    if (!assembly->tangent_is_set)
        tangent->set_state(tangent, fields->state);
    assembly->tangent_is_set = true;
    tangent->add_change(tangent, fields->shift, fields->direction, rows);
    return -1;
}

static PetscErrorCode assemble(Assembly *assembly, Vec direction, bool change_only, Vec result,
                               int *inverted) {
    const Space *space = &assembly->space;
    FieldVectors vectors = {assembly->state, assembly->rate, direction};
    Fields fields;
    double *rows;
    PetscCall(assembly_read(assembly,
                            change_only ? (FieldVectors){.direction = direction} : vectors,
                            assembly->shift, &fields));
    if (change_only) { // their ghosts are still those of the residual
        PetscCall(VecGetArrayRead(vectors.state, &fields.state));
        PetscCall(VecGetArrayRead(vectors.rate, &fields.rate));
    }
    PetscCall(space_assemble(space, result, &rows));
    fields.change_only = change_only;
    *inverted = add_cells(assembly, &fields, rows);
    surface_add_residual(assembly->surface, &fields, rows);
    PetscCall(space_end_assemble(space, result, &rows));

    PetscCall(VecGetArray(result, &rows));
    PetscCall(enclosures_balance_rows(&assembly->enclosures, rows));
    constraints_clear_rows(&assembly->constraints, rows);
    PetscCall(stretch_set_rows(&assembly->constraints, &fields, rows));
    PetscCall(assembly_end_read(vectors, &fields));
    return VecRestoreArray(result, &rows);
}

PetscErrorCode assembly_residual(Assembly *assembly, const Stage *stage, Vec state, Vec direction,
                                 Vec result, Failure *failure) {
    const Space *space = &assembly->space;
    int inverted = -1;
    PetscCall(assembly_set_time(assembly, stage->t, failure));
    if (failure_occurred(failure))
        return 0;
    assembly->state = state;
    assembly->tangent_is_set = false;
    assembly->shift = stage->shift;
    PetscCall(VecWAXPY(assembly->rate, stage->shift, state, stage->history));
    PetscCall(assemble(assembly, direction, false, result, &inverted));
    if (inverted >= 0)
        report_inverted(space, inverted, stage->t, failure);
    return space->spec->has_solid ? space_share_failure(space, failure) : 0;
}

PetscErrorCode assembly_change(Assembly *assembly, Vec direction, Vec result) {
    return assemble(assembly, direction, true, result, &(int){0});
}

PetscErrorCode assembly_norms(const Assembly *assembly, Vec vector, double norms[FIELD_COUNT]) {
    const double *values;
    double squares[FIELD_COUNT] = {0};
    PetscCall(space_read(&assembly->space, vector, &values));
    assembly->volume->add_squares(assembly->volume, values, squares);
    PetscCall(space_end_read(vector, &values));
    PetscCall(space_sum(&assembly->space, squares, FIELD_COUNT));
    for (Field field = 0; field < FIELD_COUNT; field++)
        norms[field] = sqrt(squares[field]);
    return 0;
}

PetscErrorCode assembly_flow_matrix(Assembly *assembly, const Stage *stage, Vec state,
                                    MatrixSink sink) {
    FieldVectors vectors = {state, assembly->rate, NULL};
    Fields fields;
    PetscCall(VecWAXPY(assembly->rate, stage->shift, state, stage->history));
    PetscCall(assembly_read(assembly, vectors, stage->shift, &fields));
    PetscCall(assembly->volume->flow_matrix(assembly->volume, CELLS_ALL, &fields, sink));
    PetscCall(surface_flow_matrix(assembly->surface, &fields, sink));
    return assembly_end_read(vectors, &fields);
}
