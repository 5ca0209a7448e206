#include "solver/fem/preconditioner.h"

PetscErrorCode preconditioner_create(Assembly *assembly, Preconditioner *preconditioner) {
    *preconditioner = (Preconditioner){.assembly = assembly};
    if (assembly->space.spec->has_solid) {
        MatrixSink sink;
        bool singular;
        PetscCall(block_create(&assembly->constraints, BLOCK_MESH, &preconditioner->mesh));
        PetscCall(block_begin(&preconditioner->mesh, &sink));
        PetscCall(volume_mesh_matrix(assembly->volume, sink));
        PetscCall(block_factor(&preconditioner->mesh, &preconditioner->mesh_factors, &singular));
        // Every body of fluid is bounded by edges on which the displacement is given.
        PetscCheck(!singular, assembly->space.comm, PETSC_ERR_PLIB, "singular mesh motion");
    }
    return block_create(&assembly->constraints, BLOCK_FLOW, &preconditioner->flow);
}

PetscErrorCode preconditioner_destroy(Preconditioner *preconditioner) {
    if (preconditioner->mesh_factors)
        PetscCall(lu_destroy(&preconditioner->mesh_factors));
    PetscCall(block_destroy(&preconditioner->mesh));
    return block_destroy(&preconditioner->flow);
}

PetscErrorCode preconditioner_factor(Preconditioner *preconditioner, const Stage *stage, Vec state,
                                     FlowFactors *factors, Failure *failure) {
    MatrixSink sink;
    bool singular;
    PetscCall(block_begin(&preconditioner->flow, &sink));
    PetscCall(assembly_flow_matrix(preconditioner->assembly, stage, state, sink));
    PetscCall(block_factor(&preconditioner->flow, &factors->lu, &singular));
    factors->shift = stage->shift;
    preconditioner->fell_back |= !singular && lu_is_fallback(factors->lu);
    if (singular)
        failure_set(failure, FAILURE_RECOVERABLE, "singular_matrix",
                    "The equations have no unique solution at t = %.6g. A triangle with two sides "
                    "on walls, or a gap one cell wide, can cause this: refine the mesh there",
                    stage->t);
    return 0;
}

static void scale_range(double *values, int begin, int end, double factor) {
#pragma omp simd
    for (int i = begin; i < end; i++)
        values[i] *= factor;
}

// Where inertia dominates, a shift γ times larger multiplies the momentum rows by γ, and the
// pressure that balances them too. A Windkessel's capacitor has inertia; its outlet is a pressure.
static PetscErrorCode solve_flow(const Space *space, const FlowFactors *factors, double shift,
                                 double *residual, double *result) {
    double change = shift / factors->shift;
    int flow_end = space->field_start[FIELD_DISPLACEMENT];
    int windkessel = PetscMin(space->windkessel_index, flow_end);
    scale_range(residual, 0, space->field_start[FIELD_PRESSURE], 1 / change);
    scale_range(residual, windkessel, flow_end, 1 / change);
    PetscCall(lu_solve(factors->lu, residual, result));
    scale_range(result, space->field_start[FIELD_PRESSURE], windkessel, change);
    for (int outlet = windkessel; outlet < flow_end; outlet += WINDKESSEL_UNKNOWNS)
        result[outlet] *= change;
    return 0;
}

PetscErrorCode preconditioner_move_mesh(const Preconditioner *preconditioner, double *values) {
    double *displacement = values + preconditioner->mesh.owned_start;
    return lu_solve(preconditioner->mesh_factors, displacement, displacement);
}

static void drive_solid(const Constraints *constraints, double shift, double *values) {
    for (int i = 0; i < constraints->driven_count; i++)
        values[constraints->driven[i].displacement] =
            values[constraints->driven[i].velocity] / shift;
}

PetscErrorCode preconditioner_apply(const Preconditioner *preconditioner,
                                    const FlowFactors *factors, double shift, Vec residual,
                                    Vec result) {
    const Assembly *assembly = preconditioner->assembly;
    double *rows, *values;
    PetscCall(VecGetArray(residual, &rows));
    PetscCall(VecGetArray(result, &values));
    PetscCall(solve_flow(&assembly->space, factors, shift, rows, values));
    PetscCall(enclosures_remove_mean(&assembly->enclosures, values));
    if (preconditioner->mesh_factors) {
        const Block *mesh = &preconditioner->mesh;
        PetscCall(
            PetscArraycpy(values + mesh->owned_start, rows + mesh->owned_start, mesh->owned_size));
        drive_solid(&assembly->constraints, shift, values);
        PetscCall(preconditioner_move_mesh(preconditioner, values));
        // Again, since the factors are rounded and no equation would repair the difference.
        drive_solid(&assembly->constraints, shift, values);
    }
    PetscCall(VecRestoreArray(result, &values));
    return VecRestoreArray(residual, &rows);
}
