// A mode that decays by exp(−z) in a period has 1 / (exp(z) − 1) of its last drift still to go.
// Padé's approximation of degrees 1 and 4 stands in for the exponential. It leaves no pole among
// the modes that decay: those that oscillate near a harmonic are not known well enough for one.
// With the matrix Z for z, the tangent's step is H = 1 / (1 + Z dt / period).
#include "solver/stepper/leap.h"

#include <petscblaslapack.h>

enum { DEGREE = 4, BALANCE_ROUNDS = 3 };
static const double BALANCE_ACCURACY = 1e-7;
static const double NUMERATOR[] = {1, -1. / 5};
static const double DENOMINATOR[DEGREE + 1] = {0, 1, 3. / 10, 1. / 15, 1. / 120};

// Sets `vector` to H vector, or to Z H vector.
static void multiply(const Leap *leap, bool by_rate, double *vector) {
    const Arnoldi *arnoldi = &leap->arnoldi;
    double image[ARNOLDI_ROWS] = {0};
    for (int j = 0; j < arnoldi->count; j++)
        for (int i = 0; i < arnoldi->count; i++)
            image[i] += arnoldi->matrix[j][i] * vector[j];
    for (int i = 0; i < arnoldi->count; i++)
        vector[i] =
            by_rate ? (vector[i] - image[i]) * leap->period / arnoldi->tangent->dt : image[i];
}

// Adds `factor` Z^power H^degree times a vector of the basis.
static void add_monomial(const Leap *leap, double factor, int power, int degree, int index,
                         double *sum) {
    double vector[ARNOLDI_ROWS] = {0};
    vector[index] = factor;
    for (int k = 0; k < degree; k++)
        multiply(leap, k < power, vector);
    for (int i = 0; i < leap->arnoldi.count; i++)
        sum[i] += vector[i];
}

// Both sides of the fraction are multiplied by H⁴. The basis starts one step after the drift.
static bool find_terms(Leap *leap, double size) {
    const Arnoldi *arnoldi = &leap->arnoldi;
    SmallMatrix denominator = {0};
    for (int j = 0; j < arnoldi->count; j++)
        for (int power = 1; power <= DEGREE; power++)
            add_monomial(leap, DENOMINATOR[power], power, DEGREE, j, denominator[j]);
    memset(leap->terms, 0, sizeof leap->terms);
    for (int term = 0; term < LEAP_TERMS; term++)
        for (int power = 0; power < 2; power++)
            add_monomial(leap, size * NUMERATOR[power], term + power, DEGREE - 1, 0,
                         leap->terms[term]);
    PetscBLASInt count = arnoldi->count, sides = LEAP_TERMS, rows = ARNOLDI_ROWS, info = 0;
    PetscBLASInt pivots[ARNOLDI_ROWS];
    LAPACKgesv_(&count, &sides, (double *)denominator, &rows, pivots, (double *)leap->terms, &rows,
                &info);
    return info == 0;
}

static PetscErrorCode try_to_find(Leap *leap, Vec drift, double tolerance, Failure *failure) {
    Arnoldi *arnoldi = &leap->arnoldi;
    double size = 0;
    memset(leap->terms, 0, sizeof leap->terms);
    PetscCall(arnoldi_start(arnoldi, drift, &size, failure));
    for (int calm = 0; size > 0 && calm < 2 && arnoldi->count < ARNOLDI_DEPTH;) {
        double before[ARNOLDI_ROWS], change = 0;
        memcpy(before, leap->terms[0], sizeof before);
        if (!failure_occurred(failure))
            PetscCall(arnoldi_extend(arnoldi, failure));
        if (failure_occurred(failure))
            return 0;
        if (!find_terms(leap, size))
            memset(leap->terms, 0, sizeof leap->terms);
        PetscCallMPI(MPI_Bcast(leap->terms, sizeof leap->terms, MPI_BYTE, 0,
                               PetscObjectComm((PetscObject)drift)));
        for (int i = 0; i < arnoldi->count; i++)
            change = hypot(change, leap->terms[0][i] - before[i]);
        calm = change <= tolerance ? calm + 1 : 0;
    }
    return 0;
}

PetscErrorCode leap_find(Leap *leap, Vec drift, double tolerance, Failure *failure) {
    do {
        *failure = (Failure){0};
        PetscCall(try_to_find(leap, drift, tolerance, failure));
    } while (failure_occurred(failure) && tangent_shorten(leap->arnoldi.tangent));
    return 0;
}

PetscErrorCode leap_at(const Leap *leap, double age, Vec move) {
    double weights[ARNOLDI_ROWS] = {0}, factor = 1;
    for (int power = 0; power < LEAP_TERMS; power++) {
        for (int i = 0; i < leap->arnoldi.count; i++)
            weights[i] += factor * leap->terms[power][i];
        factor *= age / (power + 1);
    }
    return arnoldi_combine(&leap->arnoldi, weights, move);
}

PetscErrorCode leap_apply(const Leap *leap, History *history, Vec work) {
    for (int j = 0; j < HISTORY_DEPTH && j <= history->last_steps; j++) {
        PetscCall(leap_at(leap, (history->times[0] - history->times[j]) / leap->period, work));
        PetscCall(VecAXPY(history->states[j], 1, work));
    }
    return 0;
}

// Each round is a step that starts at the newest state and would stay there if its rate fitted it.
PetscErrorCode leap_balance(const Leap *leap, History *history, Vec work) {
    const Tangent *tangent = leap->arnoldi.tangent;
    const Accuracy accuracy = {.relative = BALANCE_ACCURACY};
    Vec rate = tangent->base, state = history->states[0];
    Stage stage = {.t = tangent->t,
                   .shift = 1 / (history->times[0] - history->times[1]),
                   .history = tangent->history};
    PetscCall(history_rate(history, rate));
    for (int round = 0; round < BALANCE_ROUNDS; round++) {
        Failure failure;
        PetscCall(VecWAXPY(stage.history, -stage.shift, state, rate));
        PetscCall(VecCopy(state, work));
        PetscCall(newton_solve(tangent->newton, &stage, &accuracy, work, &failure));
        if (failure_occurred(&failure)) // the steps will have to do it
            return 0;
        PetscCall(VecAXPY(work, -1, state));
        for (int j = 0; j < HISTORY_DEPTH && j <= history->last_steps; j++)
            PetscCall(VecAXPY(history->states[j], 1, work));
    }
    return 0;
}
