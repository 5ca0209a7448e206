// The block factors of [F G; D C], from PETSc's parts: incomplete factors for F on each rank, and
// one cycle of algebraic multigrid for the Schur complement C − D diag(F)⁻¹ G, as in SIMPLE. A
// Windkessel's unknowns go with the pressures, so that the complement knows of them.
#include "proto/base/memory.h"
#include "solver/linear/library.h"

typedef struct {
    Library library;
    int velocity_rows;
} Split;

static const Option DEFAULTS[] = {
    {"-pc_fieldsplit_type", "schur"},
    {"-pc_fieldsplit_schur_fact_type", "full"},
    {"-pc_fieldsplit_schur_precondition", "selfp"},
    {"-fieldsplit_velocity_ksp_type", "preonly"},
    {"-fieldsplit_velocity_pc_type", "bjacobi"},
    {"-fieldsplit_velocity_sub_pc_type", "ilu"},
    // Without fill, a nearly incompressible wall takes ten times the iterations.
    {"-fieldsplit_velocity_sub_pc_factor_levels", "1"},
    {"-fieldsplit_velocity_sub_pc_factor_shift_type", "nonzero"},
    {"-fieldsplit_pressure_ksp_type", "preonly"},
    {"-fieldsplit_pressure_pc_type", "hypre"},
    {"-fieldsplit_pressure_pc_hypre_boomeramg_coarsen_type", "HMIS"},
    {"-fieldsplit_pressure_pc_hypre_boomeramg_interp_type", "ext+i"},
    {"-fieldsplit_pressure_pc_hypre_boomeramg_P_max", "4"},
    {"-fieldsplit_pressure_pc_hypre_boomeramg_strong_threshold", "0.5"},
    {0},
};

static PetscErrorCode name_rows(PC pc, const char *name, PetscInt first, PetscInt end) {
    IS rows;
    PetscCall(ISCreateStride(PetscObjectComm((PetscObject)pc), end - first, first, 1, &rows));
    PetscCall(PCFieldSplitSetIS(pc, name, rows));
    return ISDestroy(&rows);
}

// A pressure that no free velocity feels leaves a zero on the diagonal of the Schur complement.
static PetscErrorCode find_empty_row(KSP part, bool *found) {
    Mat matrix;
    Vec diagonal;
    double least;
    PetscCall(KSPGetOperators(part, NULL, &matrix));
    PetscCall(MatCreateVecs(matrix, NULL, &diagonal));
    PetscCall(MatGetDiagonal(matrix, diagonal));
    PetscCall(VecAbs(diagonal));
    PetscCall(VecMin(diagonal, NULL, &least));
    *found |= !(least > 0);
    return VecDestroy(&diagonal);
}

static PetscErrorCode set_up(Inverse *inverse, Mat matrix, bool *singular) {
    Split *split = (Split *)inverse;
    PetscInt first, end;
    KSP *parts;
    PetscCall(library_begin(&split->library, matrix, DEFAULTS));
    PC pc = split->library.pc;
    PetscCall(MatGetOwnershipRange(matrix, &first, &end));
    PetscCall(PCSetType(pc, PCFIELDSPLIT));
    PetscCall(name_rows(pc, "velocity", first, first + split->velocity_rows));
    PetscCall(name_rows(pc, "pressure", first + split->velocity_rows, end));
    PetscCall(PCSetFromOptions(pc));
    PetscCall(PCSetUp(pc));
    PetscCall(PCFieldSplitGetSubKSP(pc, NULL, &parts));
    *singular = false;
    for (int i = 0; i < 2; i++)
        PetscCall(find_empty_row(parts[i], singular));
    for (int i = 0; i < 2 && !*singular; i++) {
        PetscCall(KSPSetUp(parts[i]));
        PetscCall(KSPSetUpOnBlocks(parts[i]));
    }
    return PetscFree(parts);
}

Inverse *inverse_split(int velocity_rows) {
    Split *split = memory_array(1, sizeof *split);
    *split = (Split){{.interface = library_interface(set_up)}, velocity_rows};
    return &split->library.interface;
}
