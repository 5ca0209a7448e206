#include "solver/linear/library.h"

static PetscErrorCode apply(Inverse *inverse, const double *right_side, double *solution) {
    Library *library = (Library *)inverse;
    PetscCall(VecPlaceArray(library->right_side, right_side));
    PetscCall(VecPlaceArray(library->solution, solution));
    PetscCall(PCApply(library->pc, library->right_side, library->solution));
    PetscCall(VecResetArray(library->right_side));
    return VecResetArray(library->solution);
}

static PetscErrorCode release(Library *library) {
    PetscCall(PCDestroy(&library->pc));
    PetscCall(VecDestroy(&library->right_side));
    return VecDestroy(&library->solution);
}

static PetscErrorCode destroy(Inverse *inverse) {
    PetscCall(release((Library *)inverse));
    free(inverse);
    return 0;
}

Inverse library_interface(PetscErrorCode (*set_up)(Inverse *inverse, Mat matrix, bool *singular)) {
    return (Inverse){.set_up = set_up, .apply = apply, .destroy = destroy};
}

PetscErrorCode library_begin(Library *library, Mat matrix, const Option *defaults) {
    MPI_Comm comm = PetscObjectComm((PetscObject)matrix);
    Mat assembled;
    PetscInt size;
    for (const Option *option = defaults; option->name; option++) {
        PetscBool given;
        PetscCall(PetscOptionsHasName(NULL, NULL, option->name, &given));
        if (!given)
            PetscCall(PetscOptionsSetValue(NULL, option->name, option->value));
    }
    PetscCall(release(library));
    PetscCall(MatConvert(matrix, MATAIJ, MAT_INITIAL_MATRIX, &assembled));
    PetscCall(MatGetLocalSize(assembled, &size, NULL));
    PetscCall(VecCreateMPIWithArray(comm, 1, size, PETSC_DECIDE, NULL, &library->right_side));
    PetscCall(VecCreateMPIWithArray(comm, 1, size, PETSC_DECIDE, NULL, &library->solution));
    PetscCall(PCCreate(comm, &library->pc));
    PetscCall(PCSetOperators(library->pc, assembled, assembled));
    return MatDestroy(&assembled);
}
