#include "solver/stepper/arnoldi.h"

#include <petscblaslapack.h>

enum { WORKSPACE = 8 * ARNOLDI_ROWS };

static PetscErrorCode make(const Arnoldi *arnoldi, Vec *vector) {
    return *vector ? 0 : VecDuplicate(arnoldi->tangent->system->layout, vector);
}

// Takes the earlier vectors out of v[index], twice for round-off, and scales it to size 1.
static PetscErrorCode orthonormalize(Arnoldi *arnoldi, int index, double *parts) {
    Vec fresh = arnoldi->basis[index], metric = arnoldi->tangent->metric;
    double found[ARNOLDI_ROWS], square;
    PetscCall(make(arnoldi, &arnoldi->work));
    for (int round = 0; round < 2 && index > 0; round++) {
        PetscCall(VecPointwiseMult(arnoldi->work, metric, fresh));
        PetscCall(VecMDot(arnoldi->work, index, arnoldi->basis, found));
        for (int i = 0; i < index; i++) {
            parts[i] += found[i];
            found[i] = -found[i];
        }
        PetscCall(VecMAXPY(fresh, index, found, arnoldi->basis));
    }
    PetscCall(VecPointwiseMult(arnoldi->work, metric, fresh));
    PetscCall(VecDot(arnoldi->work, fresh, &square));
    parts[index] = sqrt(square);
    return square > 0 ? VecScale(fresh, 1 / parts[index]) : 0;
}

PetscErrorCode arnoldi_start(Arnoldi *arnoldi, Vec seed, double *size, Failure *failure) {
    double seed_size = 0;
    arnoldi->count = 0;
    PetscCall(make(arnoldi, &arnoldi->basis[0]));
    PetscCall(VecCopy(seed, arnoldi->basis[0]));
    PetscCall(orthonormalize(arnoldi, 0, &seed_size));
    PetscCall(VecCopy(arnoldi->basis[0], arnoldi->work));
    PetscCall(tangent_step(arnoldi->tangent, arnoldi->work, arnoldi->basis[0], failure));
    PetscCall(orthonormalize(arnoldi, 0, size));
    *size *= seed_size;
    return 0;
}

PetscErrorCode arnoldi_extend(Arnoldi *arnoldi, Failure *failure) {
    int last = arnoldi->count;
    PetscCall(make(arnoldi, &arnoldi->basis[last + 1]));
    PetscCall(
        tangent_step(arnoldi->tangent, arnoldi->basis[last], arnoldi->basis[last + 1], failure));
    if (failure_occurred(failure))
        return 0;
    PetscCall(PetscArrayzero(arnoldi->matrix[last], ARNOLDI_ROWS));
    return orthonormalize(arnoldi, ++arnoldi->count, arnoldi->matrix[last]);
}

PetscErrorCode arnoldi_release(Arnoldi *arnoldi) {
    for (int j = 0; j < ARNOLDI_ROWS; j++)
        PetscCall(VecDestroy(&arnoldi->basis[j]));
    return VecDestroy(&arnoldi->work);
}

PetscErrorCode arnoldi_archive(Arnoldi *arnoldi, const Archive *archive) {
    PetscCall(archive_integer(archive, "basis_count", &arnoldi->count));
    PetscCall(archive->numbers(archive->context, "small_matrix", (double *)arnoldi->matrix,
                               ARNOLDI_DEPTH * ARNOLDI_ROWS));
    for (int j = 0; j <= arnoldi->count && j < ARNOLDI_ROWS; j++) {
        char name[32];
        PetscCall(PetscSNPrintf(name, sizeof name, "basis_%d", j));
        PetscCall(make(arnoldi, &arnoldi->basis[j]));
        PetscCall(archive_vector(archive, name, arnoldi->basis[j]));
    }
    return 0;
}

static double last_row_times(const Arnoldi *arnoldi, const double *vector) {
    double sum = 0;
    for (int j = 0; j < arnoldi->count; j++)
        sum += arnoldi->matrix[j][arnoldi->count] * vector[j];
    return sum;
}

PetscErrorCode arnoldi_ritz(const Arnoldi *arnoldi, Ritz *ritz) {
    MPI_Comm comm = PetscObjectComm((PetscObject)arnoldi->basis[0]);
    PetscBLASInt count = arnoldi->count, rows = ARNOLDI_ROWS, room = WORKSPACE, info = 0;
    double real[ARNOLDI_DEPTH], imaginary[ARNOLDI_DEPTH], workspace[WORKSPACE];
    SmallMatrix matrix;
    memcpy(matrix, arnoldi->matrix, sizeof matrix);
    *ritz = (Ritz){0};
    LAPACKgeev_("N", "V", &count, (double *)matrix, &rows, real, imaginary, NULL, &rows,
                (double *)ritz->vectors, &rows, workspace, &room, &info);
    PetscCheck(info == 0, comm, PETSC_ERR_LIB, "LAPACK found no eigenvalues: %d", (int)info);
    for (int j = 0; j < count; j++) {
        int partner = imaginary[j] > 0 ? j + 1 : j - 1;
        ritz->values[j] = real[j] + I * imaginary[j];
        ritz->residuals[j] =
            hypot(last_row_times(arnoldi, ritz->vectors[j]),
                  imaginary[j] == 0 ? 0 : last_row_times(arnoldi, ritz->vectors[partner]));
    }
    // Ranks on different processors might not order them alike.
    PetscCallMPI(MPI_Bcast(ritz, sizeof *ritz, MPI_BYTE, 0, comm));
    return 0;
}

PetscErrorCode arnoldi_combine(const Arnoldi *arnoldi, const double *weights, Vec sum) {
    PetscCall(VecZeroEntries(sum));
    return VecMAXPY(sum, arnoldi->count, weights, (Vec *)arnoldi->basis);
}

static double dot(int length, const double *a, const double *b) {
    double sum = 0;
    for (int i = 0; i < length; i++)
        sum += a[i] * b[i];
    return sum;
}

static void orthonormalize_columns(int length, int count, SmallMatrix columns) {
    for (int j = 0; j < count; j++) {
        for (int k = 0; k < 2 * j; k++) { // twice over
            double part = dot(length, columns[k % j], columns[j]);
            for (int i = 0; i < length; i++)
                columns[j][i] -= part * columns[k % j][i];
        }
        double size = sqrt(dot(length, columns[j], columns[j]));
        for (int i = 0; i < length; i++)
            columns[j][i] /= size;
    }
}

// Entry by entry, which needs no further vectors.
static PetscErrorCode rotate_basis(const Arnoldi *arnoldi, int count, SmallMatrix kept) {
    double *basis[ARNOLDI_ROWS], old[ARNOLDI_ROWS];
    PetscInt size;
    PetscCall(VecGetLocalSize(arnoldi->basis[0], &size));
    for (int j = 0; j < arnoldi->count; j++)
        PetscCall(VecGetArray(arnoldi->basis[j], &basis[j]));
    for (PetscInt i = 0; i < size; i++) {
        for (int j = 0; j < arnoldi->count; j++)
            old[j] = basis[j][i];
        for (int j = 0; j < count && j < arnoldi->count; j++)
            basis[j][i] = dot(arnoldi->count, kept[j], old);
    }
    for (int j = 0; j < arnoldi->count; j++)
        PetscCall(VecRestoreArray(arnoldi->basis[j], &basis[j]));
    return VecCopy(arnoldi->basis[arnoldi->count], arnoldi->basis[count]);
}

PetscErrorCode arnoldi_restart(Arnoldi *arnoldi, int count, SmallMatrix kept) {
    int length = arnoldi->count;
    SmallMatrix smaller = {0};
    orthonormalize_columns(length, count, kept);
    PetscCall(rotate_basis(arnoldi, count, kept));
    for (int j = 0; j < count; j++) {
        double image[ARNOLDI_ROWS] = {0};
        for (int k = 0; k < length; k++)
            for (int i = 0; i <= length; i++)
                image[i] += arnoldi->matrix[k][i] * kept[j][k];
        for (int i = 0; i < count; i++)
            smaller[j][i] = dot(length, kept[i], image);
        smaller[j][count] = image[length];
    }
    memcpy(arnoldi->matrix, smaller, sizeof smaller);
    arnoldi->count = count;
    return 0;
}
