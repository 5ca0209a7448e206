#include "solver/linear/krylov.h"

// Newton's method repeats a solve until its own accuracy is met, so each need be no more exact than
// factors that are a few steps old.
static const double REDUCTION = 1e-3;
enum { RESTART = 50, MAX_ITERATIONS = 400 };

static PetscErrorCode multiply(Mat matrix, Vec in, Vec out) {
    Krylov *krylov;
    PetscCall(MatShellGetContext(matrix, &krylov));
    return krylov->multiply(krylov->context, in, out);
}

static PetscErrorCode precondition(PC pc, Vec in, Vec out) {
    Krylov *krylov;
    PetscCall(PCShellGetContext(pc, &krylov));
    return krylov->precondition(krylov->context, in, out);
}

PetscErrorCode krylov_prepare(Krylov *krylov, Vec layout) {
    MPI_Comm comm = PetscObjectComm((PetscObject)layout);
    PetscInt size;
    Mat matrix;
    PC pc;
    const char *options = getenv("RUBATO_PETSC_OPTIONS");
    if (options)
        PetscCall(PetscOptionsInsertString(NULL, options));
    PetscCall(VecGetLocalSize(layout, &size));
    PetscCall(MatCreateShell(comm, size, size, PETSC_DECIDE, PETSC_DECIDE, krylov, &matrix));
    PetscCall(MatShellSetOperation(matrix, MATOP_MULT, (void (*)(void))multiply));
    PetscCall(KSPCreate(comm, &krylov->ksp));
    PetscCall(KSPSetOperators(krylov->ksp, matrix, matrix));
    PetscCall(MatDestroy(&matrix));
    PetscCall(KSPSetType(krylov->ksp, KSPFGMRES));
    PetscCall(KSPGMRESSetRestart(krylov->ksp, RESTART));
    PetscCall(KSPSetTolerances(krylov->ksp, REDUCTION, 0, PETSC_DEFAULT, MAX_ITERATIONS));
    PetscCall(KSPGetPC(krylov->ksp, &pc));
    PetscCall(PCSetType(pc, PCSHELL));
    PetscCall(PCShellSetContext(pc, krylov));
    PetscCall(PCShellSetApply(pc, precondition));
    // Its options have a prefix, so that those of the block preconditioner do not replace the
    // shell.
    PetscCall(KSPSetOptionsPrefix(krylov->ksp, "outer_"));
    return KSPSetFromOptions(krylov->ksp);
}

PetscErrorCode krylov_release(Krylov *krylov) {
    return KSPDestroy(&krylov->ksp);
}

PetscErrorCode krylov_solve(Krylov *krylov, Vec right_side, Vec solution, int *iterations,
                            bool *converged) {
    KSPConvergedReason reason;
    PetscInt count;
    double norm;
    PetscCall(VecNorm(right_side, NORM_2, &norm));
    *iterations = 0;
    *converged = norm == 0;
    if (!isfinite(norm) || norm == 0)
        return VecZeroEntries(solution);
    PetscCall(KSPSolve(krylov->ksp, right_side, solution));
    PetscCall(KSPGetConvergedReason(krylov->ksp, &reason));
    PetscCall(KSPGetIterationNumber(krylov->ksp, &count));
    *iterations = (int)count;
    *converged = reason > 0;
    return 0;
}
