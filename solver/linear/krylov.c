#include "solver/linear/krylov.h"

// On short steps a small residual can still hide a large error of the pressure, which would pass
// for the step's own. There iterations are few, so they go far. On long steps they are many, and
// Newton's method makes up for a rough solve by repeating it.
static const double REDUCTION = 1e-7, ROUGH_REDUCTION = 1e-3;
enum { RESTART = 50, MANY_ITERATIONS = 50, MAX_ITERATIONS = 400 };

static PetscErrorCode judge(KSP ksp, PetscInt count, double norm, KSPConvergedReason *reason,
                            void *context) {
    const Krylov *krylov = context;
    double wanted;
    PetscInt most;
    PetscCall(KSPGetTolerances(ksp, &wanted, NULL, NULL, &most));
    if (count >= PetscMin(MANY_ITERATIONS, most))
        wanted = fmax(wanted, ROUGH_REDUCTION);
    *reason = !isfinite(norm)                       ? KSP_DIVERGED_NANORINF
              : norm <= wanted * krylov->first_norm ? KSP_CONVERGED_RTOL
                                                    : KSP_CONVERGED_ITERATING;
    return 0;
}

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
    PetscCall(KSPSetConvergenceTest(krylov->ksp, judge, krylov, NULL));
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
    krylov->first_norm = norm;
    PetscCall(KSPSolve(krylov->ksp, right_side, solution));
    PetscCall(KSPGetConvergedReason(krylov->ksp, &reason));
    PetscCall(KSPGetIterationNumber(krylov->ksp, &count));
    *iterations = (int)count;
    *converged = reason > 0;
    return 0;
}
