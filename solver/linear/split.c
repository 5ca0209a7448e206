// The upper block triangle of [F G; D C], from PETSc's parts: incomplete factors for F on each
// rank, and one cycle of algebraic multigrid for the Schur complement C − D diag(F)⁻¹ G, as in
// SIMPLE. A Windkessel's unknowns go with the pressures, so that the complement knows of them.
#include <petscksp.h>

#include "proto/base/memory.h"
#include "solver/linear/inverse.h"

typedef struct {
    Inverse interface;
    int velocity_rows;
    bool elastic;
    PC pc;
    Vec right_side, solution; // without arrays of their own
    double *row_scales;
} Split;

// An operator's own options come first.
static PetscErrorCode set_defaults(const Split *split) {
    const char *const options[][2] = {
        {"-pc_fieldsplit_type", "schur"},
        {"-pc_fieldsplit_schur_fact_type", "upper"},
        {"-pc_fieldsplit_schur_precondition", "selfp"},
        {"-fieldsplit_velocity_ksp_type", "preonly"},
        {"-fieldsplit_velocity_pc_type", "bjacobi"},
        {"-fieldsplit_velocity_sub_pc_type", "ilu"},
        // Without fill, a nearly incompressible wall takes ten times the iterations.
        {"-fieldsplit_velocity_sub_pc_factor_levels", split->elastic ? "1" : "0"},
        {"-fieldsplit_velocity_sub_pc_factor_shift_type", "nonzero"},
        {"-fieldsplit_pressure_ksp_type", "preonly"},
        {"-fieldsplit_pressure_pc_type", "hypre"},
        {"-fieldsplit_pressure_pc_hypre_boomeramg_coarsen_type", "HMIS"},
        {"-fieldsplit_pressure_pc_hypre_boomeramg_interp_type", "ext+i"},
        {"-fieldsplit_pressure_pc_hypre_boomeramg_P_max", "4"},
        {"-fieldsplit_pressure_pc_hypre_boomeramg_strong_threshold", "0.5"},
    };
    for (size_t i = 0; i < PETSC_STATIC_ARRAY_LENGTH(options); i++) {
        PetscBool given;
        PetscCall(PetscOptionsHasName(NULL, NULL, options[i][0], &given));
        if (!given)
            PetscCall(PetscOptionsSetValue(NULL, options[i][0], options[i][1]));
    }
    return 0;
}

static PetscErrorCode name_rows(PC pc, const char *name, PetscInt first, PetscInt end) {
    IS rows;
    PetscCall(ISCreateStride(PetscObjectComm((PetscObject)pc), end - first, first, 1, &rows));
    PetscCall(PCFieldSplitSetIS(pc, name, rows));
    return ISDestroy(&rows);
}

// Each row is scaled by the root of its diagonal: F's, or that of the Schur complement.
static PetscErrorCode find_scales(const Split *split, KSP part, double *scales, bool *singular) {
    Mat matrix;
    Vec diagonal;
    PetscInt size;
    const double *values;
    PetscCall(KSPGetOperators(part, NULL, &matrix));
    PetscCall(MatCreateVecs(matrix, NULL, &diagonal));
    PetscCall(MatGetDiagonal(matrix, diagonal));
    PetscCall(VecGetLocalSize(diagonal, &size));
    PetscCall(VecGetArrayRead(diagonal, &values));
    for (PetscInt i = 0; i < size; i++) {
        scales[i] = 1 / sqrt(fabs(values[i]));
        *singular |= !isfinite(scales[i]);
    }
    PetscCall(VecRestoreArrayRead(diagonal, &values));
    PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, singular, 1, MPI_C_BOOL, MPI_LOR,
                               PetscObjectComm((PetscObject)split->pc)));
    return VecDestroy(&diagonal);
}

static PetscErrorCode prepare(Split *split, MPI_Comm comm, PetscInt size) {
    PetscCall(set_defaults(split));
    split->interface.row_scales = split->row_scales = memory_array(size, sizeof(double));
    PetscCall(VecCreateMPIWithArray(comm, 1, size, PETSC_DECIDE, NULL, &split->right_side));
    return VecCreateMPIWithArray(comm, 1, size, PETSC_DECIDE, NULL, &split->solution);
}

// Starts from nothing, so that it depends on this matrix alone and a resumed run repeats.
static PetscErrorCode set_up(Inverse *inverse, Mat matrix, bool *singular) {
    Split *split = (Split *)inverse;
    MPI_Comm comm = PetscObjectComm((PetscObject)matrix);
    Mat assembled;
    PetscInt first, end;
    KSP *parts;
    PetscCall(PCDestroy(&split->pc));
    PetscCall(MatConvert(matrix, MATAIJ, MAT_INITIAL_MATRIX, &assembled));
    PetscCall(MatGetOwnershipRange(assembled, &first, &end));
    if (!split->row_scales)
        PetscCall(prepare(split, comm, end - first));
    PetscCall(PCCreate(comm, &split->pc));
    PetscCall(PCSetOperators(split->pc, assembled, assembled));
    PetscCall(MatDestroy(&assembled));
    PetscCall(PCSetType(split->pc, PCFIELDSPLIT));
    PetscCall(name_rows(split->pc, "velocity", first, first + split->velocity_rows));
    PetscCall(name_rows(split->pc, "pressure", first + split->velocity_rows, end));
    PetscCall(PCSetFromOptions(split->pc));
    PetscCall(PCSetUp(split->pc));
    PetscCall(PCFieldSplitGetSubKSP(split->pc, NULL, &parts));
    *singular = false;
    for (int i = 0; i < 2; i++)
        PetscCall(
            find_scales(split, parts[i], split->row_scales + i * split->velocity_rows, singular));
    for (int i = 0; i < 2 && !*singular; i++) {
        PetscCall(KSPSetUp(parts[i]));
        PetscCall(KSPSetUpOnBlocks(parts[i]));
    }
    return PetscFree(parts);
}

static PetscErrorCode apply(Inverse *inverse, const double *right_side, double *solution) {
    Split *split = (Split *)inverse;
    PetscCall(VecPlaceArray(split->right_side, right_side));
    PetscCall(VecPlaceArray(split->solution, solution));
    PetscCall(PCApply(split->pc, split->right_side, split->solution));
    PetscCall(VecResetArray(split->right_side));
    return VecResetArray(split->solution);
}

static PetscErrorCode destroy(Inverse *inverse) {
    Split *split = (Split *)inverse;
    PetscCall(PCDestroy(&split->pc));
    PetscCall(VecDestroy(&split->right_side));
    PetscCall(VecDestroy(&split->solution));
    free(split->row_scales);
    free(split);
    return 0;
}

Inverse *inverse_split(int velocity_rows, bool elastic) {
    Split *split = memory_array(1, sizeof *split);
    *split = (Split){.interface = {.set_up = set_up, .apply = apply, .destroy = destroy},
                     .velocity_rows = velocity_rows,
                     .elastic = elastic};
    return &split->interface;
}
