#include "solver/algebra/anderson.h"

#include <math.h>

#include "solver/algebra/instruction_set.h"

static inline double dot_body(const double *a, const double *b, PetscInt begin, PetscInt end) {
    double sum = 0;
#pragma omp simd reduction(+ : sum) simdlen(32)
    for (PetscInt i = begin; i < end; i++)
        sum += a[i] * b[i];
    return sum;
}
VECTORIZED(double, dot, (const double *a, const double *b, PetscInt begin, PetscInt end),
           (a, b, begin, end))

static inline double weighted_square_body(const double *weights, const double *x, PetscInt begin,
                                          PetscInt end) {
    double sum = 0;
#pragma omp simd reduction(+ : sum) simdlen(32)
    for (PetscInt i = begin; i < end; i++)
        sum += (weights[i] * x[i]) * (weights[i] * x[i]);
    return sum;
}
VECTORIZED(double, weighted_square,
           (const double *weights, const double *x, PetscInt begin, PetscInt end),
           (weights, x, begin, end))

static PetscErrorCode local_squares(const System *system, Vec x, double squares[FIELD_COUNT]) {
    const double *weights, *values;
    PetscCall(VecGetArrayRead(system->weights, &weights));
    PetscCall(VecGetArrayRead(x, &values));
    for (int f = 0; f < system->field_count; f++)
        squares[f] =
            weighted_square(weights, values, system->field_start[f], system->field_start[f + 1]);
    PetscCall(VecRestoreArrayRead(x, &values));
    PetscCall(VecRestoreArrayRead(system->weights, &weights));
    return 0;
}

static PetscErrorCode local_products(const System *system, Vec a, Vec b,
                                     double products[FIELD_COUNT]) {
    const double *left, *right;
    PetscCall(VecGetArrayRead(a, &left));
    PetscCall(VecGetArrayRead(b, &right));
    for (int f = 0; f < system->field_count; f++)
        products[f] = dot(left, right, system->field_start[f], system->field_start[f + 1]);
    PetscCall(VecRestoreArrayRead(b, &right));
    PetscCall(VecRestoreArrayRead(a, &left));
    return 0;
}

static PetscErrorCode sum_over_ranks(const System *system, double *values, int count) {
    PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, values, count, MPI_DOUBLE, MPI_SUM,
                               PetscObjectComm((PetscObject)system->layout)));
    return 0;
}

PetscErrorCode anderson_measure(const System *system, Vec x, double sizes[FIELD_COUNT]) {
    PetscCall(local_squares(system, x, sizes));
    PetscCall(sum_over_ranks(system, sizes, system->field_count));
    for (int f = 0; f < system->field_count; f++)
        sizes[f] = sqrt(sizes[f]);
    return 0;
}

PetscErrorCode anderson_record(Anderson *anderson, Vec x, Vec excess, AndersonSizes *sizes) {
    const System *system = anderson->system;
    int k = anderson->count++;
    if (!anderson->images[k]) {
        PetscCall(VecDuplicate(system->layout, &anderson->images[k]));
        PetscCall(VecDuplicate(system->layout, &anderson->updates[k]));
    }
    PetscCall(VecWAXPY(anderson->images[k], -1, excess, x));
    PetscCall(VecPointwiseMult(anderson->updates[k], system->weights, excess));

    double sums[ANDERSON_DEPTH + 1][FIELD_COUNT] = {{0}};
    for (int j = 0; j <= k; j++)
        PetscCall(local_products(system, anderson->updates[j], anderson->updates[k], sums[j]));
    PetscCall(local_squares(system, anderson->images[k], sums[k + 1]));
    PetscCall(sum_over_ranks(system, &sums[0][0], (k + 2) * FIELD_COUNT));
    for (int f = 0; f < FIELD_COUNT; f++) {
        for (int j = 0; j <= k; j++)
            anderson->gram[f][j][k] = anderson->gram[f][k][j] = sums[j][f];
        sizes->update[f] = sqrt(sums[k][f]);
        sizes->image[f] = sqrt(sums[k + 1][f]);
    }
    return 0;
}

// Minimises a'Ga subject to sum(a) = 1, which makes Ga constant. G is overwritten.
static bool find_mixture(int count, double gram[][ANDERSON_DEPTH], double mixture[]) {
    for (int i = 0; i < count; i++) {
        gram[i][i] *= 1 + 1e-10; // nearly parallel updates must not give huge coefficients
        mixture[i] = 1;
    }
    for (int k = 0; k < count; k++) {
        if (!(gram[k][k] > 0))
            return false;
        for (int i = 0; i < count; i++) {
            double multiple = i == k ? 0 : gram[i][k] / gram[k][k];
            for (int j = k; j < count; j++)
                gram[i][j] -= multiple * gram[k][j];
            mixture[i] -= multiple * mixture[k];
        }
    }
    double total = 0;
    for (int i = 0; i < count; i++) {
        mixture[i] /= gram[i][i];
        total += mixture[i];
    }
    for (int i = 0; i < count; i++)
        mixture[i] /= total;
    return isfinite(total) && total > 0;
}

PetscErrorCode anderson_mix(const Anderson *anderson, const double units[FIELD_COUNT], Vec x) {
    int count = anderson->count, last = count - 1;
    double gram[ANDERSON_DEPTH][ANDERSON_DEPTH] = {{0}}, mixture[ANDERSON_DEPTH] = {0};
    for (int f = 0; f < anderson->system->field_count; f++)
        for (int i = 0; i < count && units[f] > 0; i++)
            for (int j = 0; j < count; j++)
                gram[i][j] += anderson->gram[f][i][j] / units[f] / units[f];

    if (count == 1 || !find_mixture(count, gram, mixture))
        return VecCopy(anderson->images[last], x);
    PetscCall(VecAXPBY(x, mixture[last], 0, anderson->images[last]));
    return VecMAXPY(x, last, mixture, (Vec *)anderson->images);
}

PetscErrorCode anderson_release(Anderson *anderson) {
    for (int k = 0; k < ANDERSON_DEPTH; k++) {
        PetscCall(VecDestroy(&anderson->images[k]));
        PetscCall(VecDestroy(&anderson->updates[k]));
    }
    return 0;
}
