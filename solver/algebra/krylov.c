#include "solver/algebra/krylov.h"

#include <petscksp.h>

static const char STALLED[] = "linear_solver_stalled";
enum { RESTART = 80, MAX_ITERATIONS = 800 };
static const double LEAST_GAIN = 2; // from one restart to the next
// A short solve does not meet the preconditioner's worst modes, so each starts from this share of
// the magnification before it.
static const double LEAST_MAGNIFICATION = 2, MEMORY = 0.7;
// More would ask for digits that single precision does not have.
static const double MOST_MAGNIFICATION = 1e4;

struct Krylov {
    const System *system;
    KSP ksp;
    Vec scales, inverse_scales; // bring every field of the rough solution to a size of 1
    Vec direction, change, right_side;
    const KrylovTask *task;
    double first_norm, restart_norm, magnification;
};

static PetscErrorCode multiply(Mat matrix, Vec in, Vec out) {
    Krylov *krylov;
    PetscCall(MatShellGetContext(matrix, &krylov));
    const System *system = krylov->system;
    PetscCall(VecPointwiseMult(krylov->direction, krylov->inverse_scales, in));
    PetscCall(system->change(system->context, krylov->direction, krylov->change));
    PetscCall(system->precondition(system->context, krylov->task->factors, krylov->task->stage,
                                   krylov->change, krylov->direction));
    return VecPointwiseMult(out, krylov->scales, krylov->direction);
}

// The error is at most the residual over the operator's least singular value, which GMRES finds as
// it goes. A restart forgets it, so it is also read just before one.
static PetscErrorCode judge(KSP ksp, PetscInt count, double norm, KSPConvergedReason *reason,
                            void *context) {
    Krylov *krylov = context;
    PetscInt restart = 1;
    PetscBool is_gmres;
    PetscCall(PetscObjectTypeCompare((PetscObject)ksp, KSPGMRES, &is_gmres));
    if (is_gmres)
        PetscCall(KSPGMRESGetRestart(ksp, &restart));
    if (count == 0)
        krylov->first_norm = krylov->restart_norm = norm;
    double wanted = krylov->task->reduction * krylov->first_norm, largest, least;
    if (count % restart > 0 && isfinite(norm) &&
        (norm * krylov->magnification <= wanted || count % restart == restart - 1)) {
        PetscCall(KSPComputeExtremeSingularValues(ksp, &largest, &least));
        krylov->magnification = fmax(krylov->magnification, fmin(1 / least, MOST_MAGNIFICATION));
    }
    bool stalled = false;
    if (is_gmres && count % restart == restart - 1) {
        stalled = norm * LEAST_GAIN > krylov->restart_norm;
        krylov->restart_norm = norm;
    }
    *reason = norm * krylov->magnification <= wanted ? KSP_CONVERGED_RTOL
              : stalled || !isfinite(norm)           ? KSP_DIVERGED_BREAKDOWN
                                                     : KSP_CONVERGED_ITERATING;
    return 0;
}

static PetscErrorCode create_solver(Krylov *krylov) {
    MPI_Comm comm = PetscObjectComm((PetscObject)krylov->right_side);
    PetscInt size;
    Mat matrix;
    PC pc;
    PetscCall(VecGetLocalSize(krylov->right_side, &size));
    PetscCall(MatCreateShell(comm, size, size, PETSC_DECIDE, PETSC_DECIDE, krylov, &matrix));
    PetscCall(MatShellSetOperation(matrix, MATOP_MULT, (void (*)(void))multiply));
    PetscCall(KSPCreate(comm, &krylov->ksp));
    PetscCall(KSPSetOperators(krylov->ksp, matrix, matrix));
    PetscCall(MatDestroy(&matrix));
    PetscCall(KSPSetType(krylov->ksp, KSPGMRES));
    PetscCall(KSPGMRESSetRestart(krylov->ksp, RESTART));
    PetscCall(KSPSetComputeSingularValues(krylov->ksp, PETSC_TRUE));
    PetscCall(KSPSetTolerances(krylov->ksp, 0, 0, PETSC_DEFAULT, MAX_ITERATIONS));
    PetscCall(KSPSetConvergenceTest(krylov->ksp, judge, krylov, NULL));
    PetscCall(KSPGetPC(krylov->ksp, &pc));
    PetscCall(PCSetType(pc, PCNONE));
    PetscCall(KSPSetOptionsPrefix(krylov->ksp, "outer_"));
    return KSPSetFromOptions(krylov->ksp);
}

PetscErrorCode krylov_create(const System *system, Krylov **krylov) {
    PetscCall(PetscNew(krylov));
    Krylov *made = *krylov;
    made->system = system;
    made->magnification = LEAST_MAGNIFICATION;
    Vec *vectors[] = {&made->scales, &made->inverse_scales, &made->direction, &made->change,
                      &made->right_side};
    for (size_t i = 0; i < PETSC_STATIC_ARRAY_LENGTH(vectors); i++)
        PetscCall(VecDuplicate(system->layout, vectors[i]));
    return create_solver(made);
}

PetscErrorCode krylov_destroy(Krylov **krylov) {
    Krylov *old = *krylov;
    if (!old)
        return 0;
    Vec *vectors[] = {&old->scales, &old->inverse_scales, &old->direction, &old->change,
                      &old->right_side};
    for (size_t i = 0; i < PETSC_STATIC_ARRAY_LENGTH(vectors); i++)
        PetscCall(VecDestroy(vectors[i]));
    PetscCall(KSPDestroy(&old->ksp));
    return PetscFree(*krylov);
}

PetscErrorCode krylov_archive(Krylov *krylov, const Archive *archive) {
    return archive_number(archive, "magnification", &krylov->magnification);
}

double krylov_magnification(const Krylov *krylov) {
    return fmax(LEAST_MAGNIFICATION, MEMORY * krylov->magnification);
}

// A rough inverse mixes the fields' errors, so the sizes of its estimate are in balance whatever
// the units and the step. The boundaries' own unknowns, which have no weight, get the largest.
static PetscErrorCode set_scales(const Krylov *krylov, const double sizes[FIELD_COUNT]) {
    const System *system = krylov->system;
    const double *weights;
    double largest, *scales, *inverses;
    PetscCall(VecMax(system->weights, NULL, &largest));
    PetscCall(VecGetArrayRead(system->weights, &weights));
    PetscCall(VecGetArrayWrite(krylov->scales, &scales));
    PetscCall(VecGetArrayWrite(krylov->inverse_scales, &inverses));
    for (int f = 0; f < system->field_count; f++) {
        double factor = sizes[f] > 0 ? 1 / sizes[f] : 1;
#pragma omp simd
        for (PetscInt i = system->field_start[f]; i < system->field_start[f + 1]; i++) {
            scales[i] = factor * (weights[i] > 0 ? weights[i] : largest);
            inverses[i] = 1 / scales[i];
        }
    }
    PetscCall(VecRestoreArrayWrite(krylov->inverse_scales, &inverses));
    PetscCall(VecRestoreArrayWrite(krylov->scales, &scales));
    return VecRestoreArrayRead(system->weights, &weights);
}

PetscErrorCode krylov_solve(Krylov *krylov, const KrylovTask *task, Vec solution, int *iterations,
                            Failure *failure) {
    KSPConvergedReason reason;
    PetscInt count;
    double before = krylov->magnification;
    krylov->task = task;
    krylov->magnification = krylov_magnification(krylov);
    PetscCall(set_scales(krylov, task->sizes));
    PetscCall(VecPointwiseMult(krylov->right_side, krylov->scales, task->rough));
    PetscCall(KSPSolve(krylov->ksp, krylov->right_side, solution));
    PetscCall(KSPGetConvergedReason(krylov->ksp, &reason));
    PetscCall(KSPGetIterationNumber(krylov->ksp, &count));
    *iterations = (int)count;
    if (reason <= 0) {
        krylov->magnification = before; // what comes next is a different problem
        failure_set(failure, FAILURE_RECOVERABLE, STALLED,
                    "The iterative linear solver stalled at t = %.6g. If memory allows, give "
                    "\"solver\": {\"linear\": \"direct\"}",
                    task->stage->t);
    }
    return VecPointwiseMult(solution, krylov->inverse_scales, solution);
}

bool krylov_stalled(const Failure *failure) {
    return failure_occurred(failure) && strcmp(failure->code, STALLED) == 0;
}
