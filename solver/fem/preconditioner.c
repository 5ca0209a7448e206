#include "solver/fem/preconditioner.h"

#include "proto/job/linear_choice.h"

PetscErrorCode preconditioner_create(Assembly *assembly, Preconditioner *preconditioner) {
    const Constraints *constraints = &assembly->constraints;
    *preconditioner = (Preconditioner){.assembly = assembly};
    if (assembly->space.spec->has_solid) {
        MatrixSink sink;
        bool singular;
        PetscCall(block_create(constraints, constraints->roles, BLOCK_MESH, &preconditioner->mesh));
        PetscCall(block_begin(&preconditioner->mesh, &sink));
        // Laplace's equation leaves the components apart, which shrinks its factors.
        bool coupled = assembly->space.spec->solid.stiffened_mesh || constraints->mesh_is_turned;
        PetscCall(assembly->volume->mesh_matrix(assembly->volume, coupled, sink));
        PetscCall(block_invert(&preconditioner->mesh, &preconditioner->mesh_factors, &singular));
        // Every body of fluid is bounded by edges on which the displacement is given.
        PetscCheck(!singular, assembly->space.comm, PETSC_ERR_PLIB, "singular mesh motion");
    }
    preconditioner->rough = job_solves_iteratively(assembly->space.spec, assembly->space.domain);
    if (preconditioner->rough && !assembly->space.spec->has_solid)
        return projection_create(assembly, &preconditioner->projection);
    return block_create(constraints, constraints->roles,
                        preconditioner->rough ? BLOCK_THIN_FLOW : BLOCK_FLOW,
                        &preconditioner->flow);
}

PetscErrorCode preconditioner_destroy(Preconditioner *preconditioner) {
    PetscCall(inverse_destroy(&preconditioner->mesh_factors));
    PetscCall(projection_destroy(&preconditioner->projection));
    PetscCall(block_destroy(&preconditioner->mesh));
    return block_destroy(&preconditioner->flow);
}

static PetscErrorCode factor_block(Preconditioner *preconditioner, const Stage *stage, Vec state,
                                   Inverse **inverse, bool *singular) {
    MatrixSink sink;
    PetscCall(block_begin(&preconditioner->flow, &sink));
    PetscCall(assembly_flow_matrix(preconditioner->assembly, stage, state, sink));
    PetscCall(block_invert(&preconditioner->flow, inverse, singular));
    preconditioner->fell_back |= (*inverse)->fell_back;
    return 0;
}

PetscErrorCode preconditioner_factor(Preconditioner *preconditioner, const Stage *stage, Vec state,
                                     FlowFactors *factors, Failure *failure) {
    bool singular;
    if (preconditioner->projection)
        PetscCall(projection_factor(preconditioner->projection, stage, state, &factors->projection,
                                    &singular));
    else
        PetscCall(factor_block(preconditioner, stage, state, &factors->inverse, &singular));
    factors->shift = stage->shift;
    if (singular)
        failure_set(failure, FAILURE_RECOVERABLE, "singular_matrix",
                    "The equations have no unique solution at t = %.6g. An element with all but "
                    "one of its sides on walls, or a gap one cell wide, can cause this: refine the "
                    "mesh there",
                    stage->t);
    return 0;
}

PetscErrorCode preconditioner_release(FlowFactors *factors) {
    projection_release(factors->projection);
    return inverse_destroy(&factors->inverse);
}

static void scale_range(double *values, int begin, int end, double factor) {
#pragma omp simd
    for (int i = begin; i < end; i++)
        values[i] *= factor;
}

static void scale_own_pressures(const Space *space, double factor, double *values) {
    for (size_t b = 0; b < space->spec->boundary_count; b++) {
        const OwnUnknowns *own = &boundary_type(&space->spec->boundaries[b])->own;
        for (int k = 0; k < own->count; k++)
            if (own->is_pressure[k] && space_owns(space, space->own_of_boundary[b] + k))
                values[space->own_of_boundary[b] + k] *= factor;
    }
}

static PetscErrorCode invert_flow(const Preconditioner *preconditioner, const FlowFactors *factors,
                                  double *rows, double *result) {
    const Constraints *constraints = &preconditioner->assembly->constraints;
    if (preconditioner->projection)
        return projection_apply(preconditioner->projection, factors->projection, rows, result);
    constraints_turn_in(constraints, FIELD_VELOCITY, rows);
    PetscCall(factors->inverse->apply(factors->inverse, rows, result));
    constraints_turn_out(constraints, FIELD_VELOCITY, result);
    return 0;
}

// Where inertia dominates, a shift γ times larger multiplies the momentum rows by γ, and the
// pressure that balances them too. A Krylov method must have the boundaries' own rows scaled as
// those of continuity: behind a large resistance, the two nearly cancel.
static PetscErrorCode solve_flow(const Preconditioner *preconditioner, const FlowFactors *factors,
                                 double shift, double *residual, double *result) {
    const Space *space = &preconditioner->assembly->space;
    double change = shift / factors->shift;
    int flow_end = space->field_start[FIELD_DISPLACEMENT];
    int own = preconditioner->rough ? flow_end : PetscMin(space->own_index, flow_end);
    scale_range(residual, 0, space->field_start[FIELD_PRESSURE], 1 / change);
    scale_range(residual, own, flow_end, 1 / change);
    PetscCall(invert_flow(preconditioner, factors, residual, result));
    scale_range(result, space->field_start[FIELD_PRESSURE], own, change);
    if (!preconditioner->rough)
        scale_own_pressures(space, change, result);
    return enclosures_remove_mean(&preconditioner->assembly->enclosures, result);
}

PetscErrorCode preconditioner_move_mesh(const Preconditioner *preconditioner, double *values) {
    const Constraints *constraints = &preconditioner->assembly->constraints;
    double *displacement = values + preconditioner->mesh.owned_start;
    constraints_turn_in(constraints, FIELD_DISPLACEMENT, values);
    PetscCall(preconditioner->mesh_factors->apply(preconditioner->mesh_factors, displacement,
                                                  displacement));
    constraints_turn_out(constraints, FIELD_DISPLACEMENT, values);
    return 0;
}

static void drive_solid(const Constraints *constraints, double shift, double *values) {
    for (int i = 0; i < constraints->driven_count; i++)
        values[constraints->driven[i].displacement] =
            values[constraints->driven[i].velocity] / shift;
}

static PetscErrorCode follow_flow(const Preconditioner *preconditioner, double shift,
                                  const double *rows, double *values) {
    const Constraints *constraints = &preconditioner->assembly->constraints;
    const Block *mesh = &preconditioner->mesh;
    PetscCall(
        PetscArraycpy(values + mesh->owned_start, rows + mesh->owned_start, mesh->owned_size));
    drive_solid(constraints, shift, values);
    PetscCall(preconditioner_move_mesh(preconditioner, values));
    // Again, since the factors are rounded and no equation would repair the difference.
    drive_solid(constraints, shift, values);
    return 0;
}

PetscErrorCode preconditioner_apply(const Preconditioner *preconditioner,
                                    const FlowFactors *factors, double shift, Vec residual,
                                    Vec result) {
    double *rows, *values;
    PetscCall(VecGetArray(residual, &rows));
    PetscCall(VecGetArray(result, &values));
    PetscCall(solve_flow(preconditioner, factors, shift, rows, values));
    if (preconditioner->mesh_factors)
        PetscCall(follow_flow(preconditioner, shift, rows, values));
    PetscCall(VecRestoreArray(result, &values));
    return VecRestoreArray(residual, &rows);
}
