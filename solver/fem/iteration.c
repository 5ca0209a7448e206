#include "solver/fem/iteration.h"

static int flow_size(const Iteration *iteration) {
    return iteration->preconditioner->flow.owned_size;
}

// Sets `direction` to all fields. Either argument may be NULL for zero.
static PetscErrorCode expand(const Iteration *iteration, Vec flow, Vec mesh_rows) {
    const Preconditioner *preconditioner = iteration->preconditioner;
    const double *given = NULL, *rows = NULL;
    double *values;
    if (flow)
        PetscCall(VecGetArrayRead(flow, &given));
    if (mesh_rows)
        PetscCall(VecGetArrayRead(mesh_rows, &rows));
    PetscCall(VecGetArray(iteration->direction, &values));
    for (int i = 0; i < flow_size(iteration); i++)
        values[i] = given ? given[i] : 0;
    PetscCall(
        preconditioner_complete(preconditioner, preconditioner->assembly->shift, rows, values));
    PetscCall(VecRestoreArray(iteration->direction, &values));
    PetscCall(space_end_read(mesh_rows, &rows));
    return space_end_read(flow, &given);
}

// Sets `flow` to the scaled flow rows of `change`, which is overwritten.
static PetscErrorCode contract(const Iteration *iteration, Vec flow) {
    const double *scales = iteration->factors->inverse->row_scales;
    double *rows, *values;
    PetscCall(VecGetArray(iteration->change, &rows));
    PetscCall(VecGetArrayWrite(flow, &values));
    constraints_turn_in(&iteration->preconditioner->assembly->constraints, FIELD_VELOCITY, rows);
    for (int i = 0; i < flow_size(iteration); i++)
        values[i] = scales[i] * rows[i];
    PetscCall(VecRestoreArrayWrite(flow, &values));
    return VecRestoreArray(iteration->change, &rows);
}

static PetscErrorCode multiply(void *context, Vec in, Vec out) {
    const Iteration *iteration = context;
    PetscCall(expand(iteration, in, NULL));
    PetscCall(assembly_change(iteration->preconditioner->assembly, iteration->direction,
                              iteration->change));
    return contract(iteration, out);
}

static PetscErrorCode precondition(void *context, Vec in, Vec out) {
    const Iteration *iteration = context;
    const Assembly *assembly = iteration->preconditioner->assembly;
    const double *scaled, *scales = iteration->factors->inverse->row_scales;
    double *rows, *values;
    PetscCall(VecGetArrayRead(in, &scaled));
    PetscCall(VecGetArray(iteration->change, &rows));
    PetscCall(VecGetArrayWrite(out, &values));
    for (int i = 0; i < flow_size(iteration); i++)
        rows[i] = scaled[i] / scales[i];
    PetscCall(preconditioner_solve_flow(&assembly->space, iteration->factors, assembly->shift, rows,
                                        values));
    PetscCall(VecRestoreArrayWrite(out, &values));
    PetscCall(VecRestoreArray(iteration->change, &rows));
    return VecRestoreArrayRead(in, &scaled);
}

PetscErrorCode iteration_create(const Preconditioner *preconditioner, Iteration *iteration) {
    const Space *space = &preconditioner->assembly->space;
    *iteration = (Iteration){.preconditioner = preconditioner,
                             .krylov = {iteration, multiply, .precondition = precondition}};
    PetscCall(VecDuplicate(space->layout, &iteration->direction));
    PetscCall(VecDuplicate(space->layout, &iteration->change));
    PetscCall(VecCreateMPI(space->comm, flow_size(iteration), PETSC_DECIDE, &iteration->solution));
    PetscCall(VecDuplicate(iteration->solution, &iteration->right_side));
    return krylov_prepare(&iteration->krylov, iteration->solution);
}

PetscErrorCode iteration_destroy(Iteration *iteration) {
    PetscCall(VecDestroy(&iteration->direction));
    PetscCall(VecDestroy(&iteration->change));
    PetscCall(VecDestroy(&iteration->solution));
    PetscCall(VecDestroy(&iteration->right_side));
    return krylov_release(&iteration->krylov);
}

// The mesh's own rows are solved first, and what that does to the flow goes to the right side.
PetscErrorCode iteration_solve(Iteration *iteration, const FlowFactors *factors, Vec residual,
                               Vec result) {
    Assembly *assembly = iteration->preconditioner->assembly;
    iteration->factors = factors;
    if (assembly->space.spec->has_solid) {
        PetscCall(expand(iteration, NULL, residual));
        PetscCall(assembly_change(assembly, iteration->direction, iteration->change));
        PetscCall(VecAYPX(iteration->change, -1, residual));
    } else {
        PetscCall(VecCopy(residual, iteration->change));
    }
    PetscCall(contract(iteration, iteration->right_side));
    PetscCall(krylov_solve(&iteration->krylov, iteration->right_side, iteration->solution,
                           &iteration->count, &iteration->converged));
    PetscCall(expand(iteration, iteration->solution, residual));
    return VecCopy(iteration->direction, result);
}
