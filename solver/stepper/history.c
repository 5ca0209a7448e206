// Every iteration that a good guess saves is a solve saved. More states predict a smooth solution
// better but amplify noise and kinks, so each step measures how many would have been best.
#include "solver/stepper/history.h"

#include <math.h>

#include "solver/stepper/background.h"
#include "solver/stepper/forcing.h"
#include "solver/stepper/weights.h"

enum { OTHERS, PRESSURE, KIND_COUNT };
enum { SAMPLES = 500 }; // entries of a field that are enough to compare predictions

PetscErrorCode history_create(const System *system, Vec initial, History *history) {
    *history = (History){.system = system, .points = {1, 1}};
    for (int j = 0; j < HISTORY_DEPTH; j++)
        PetscCall(VecDuplicate(system->layout, &history->states[j]));
    return VecCopy(initial, history->states[0]);
}

PetscErrorCode history_release(History *history) {
    for (int j = 0; j < HISTORY_DEPTH; j++)
        PetscCall(VecDestroy(&history->states[j]));
    return 0;
}

PetscErrorCode history_archive(History *history, const Archive *archive) {
    PetscCall(archive->numbers(archive->context, "times", history->times, HISTORY_DEPTH));
    PetscCall(archive_integer(archive, "smooth_steps", &history->steps));
    PetscCall(archive_integer(archive, "last_smooth_steps", &history->last_steps));
    PetscCall(archive_integer(archive, "with_background", &history->with_background));
    PetscCall(archive_integer(archive, "last_order", &history->last_order));
    PetscCall(archive_integer(archive, "predictor_points", &history->points[OTHERS]));
    PetscCall(archive_integer(archive, "pressure_points", &history->points[PRESSURE]));
    for (int j = 0; j < HISTORY_DEPTH && j <= history->last_steps; j++) {
        char name[32];
        PetscCall(PetscSNPrintf(name, sizeof name, "state_%d", j));
        PetscCall(archive_vector(archive, name, history->states[j]));
        if (archive->with_background)
            PetscCall(background_remove(history->system, history->times[j], history->states[j]));
    }
    return 0;
}

// How many of the states, `steps` after a start, hold a value of this kind.
static int known_points(int steps, int kind) {
    return PetscMax(1, PetscMin(steps + (kind == OTHERS), HISTORY_DEPTH));
}

static PetscErrorCode combine(const History *history, int count, const double *weights, Vec sum) {
    PetscCall(VecZeroEntries(sum));
    return VecMAXPY(sum, count, weights, (Vec *)history->states);
}

PetscErrorCode history_add_backgrounds(const History *history, int count, const double *times,
                                       const double *weights, Vec sum) {
    const System *system = history->system;
    for (int j = 0; j < count && history->with_background; j++)
        PetscCall(system->add_background(system->context, just_before(times[j]), weights[j], sum));
    return 0;
}

static PetscErrorCode evaluate_reduced(const History *history, const int points[KIND_COUNT],
                                       double t, Vec state) {
    double weights[HISTORY_DEPTH];
    weights_of_value(points[OTHERS], history->times, t, weights);
    PetscCall(combine(history, points[OTHERS], weights, state));
    if (points[PRESSURE] == points[OTHERS] || history->system->field_count <= FIELD_PRESSURE)
        return 0;

    weights_of_value(points[PRESSURE], history->times, t, weights);
    const PetscInt *range = &history->system->field_start[FIELD_PRESSURE];
    double *sum;
    PetscCall(VecGetArray(state, &sum));
    for (int j = 0; j < points[PRESSURE]; j++) {
        const double *past;
        PetscCall(VecGetArrayRead(history->states[j], &past));
        for (PetscInt i = range[0]; i < range[1]; i++)
            sum[i] = (j ? sum[i] : 0) + weights[j] * past[i];
        PetscCall(VecRestoreArrayRead(history->states[j], &past));
    }
    return VecRestoreArray(state, &sum);
}

static PetscErrorCode evaluate(const History *history, const int points[KIND_COUNT], double t,
                               Vec state) {
    double weights[HISTORY_DEPTH];
    PetscCall(evaluate_reduced(history, points, t, state));
    weights_of_value(points[PRESSURE], history->times, t, weights);
    PetscCall(history_add_backgrounds(history, points[PRESSURE], history->times, weights, state));
    return history_add_backgrounds(history, 1, &t, &(double){-1}, state);
}

// Adds to misses[n - 1] the squared distance from `state` of the prediction from n states.
static PetscErrorCode measure_misses(const History *history, Field field, int count, double t,
                                     Vec state, double *misses) {
    const System *system = history->system;
    const double *now, *sizes, *past[HISTORY_DEPTH];
    double weights[HISTORY_DEPTH][HISTORY_DEPTH];
    PetscCall(VecGetArrayRead(state, &now));
    PetscCall(VecGetArrayRead(system->weights, &sizes));
    for (int n = 0; n < count; n++) {
        weights_of_value(n + 1, history->times, t, weights[n]);
        PetscCall(VecGetArrayRead(history->states[n], &past[n]));
    }
    const PetscInt *range = &system->field_start[field];
    PetscInt stride = ((range[1] - range[0]) / SAMPLES) | 1; // odd, to meet both components
    for (PetscInt i = range[0]; i < range[1]; i += stride)
        for (int n = 0; n < count; n++) {
            double miss = -now[i];
            for (int j = 0; j <= n; j++)
                miss += weights[n][j] * past[j][i];
            misses[n] += (double)stride * PetscSqr(sizes[i] * miss);
        }
    for (int n = 0; n < count; n++)
        PetscCall(VecRestoreArrayRead(history->states[n], &past[n]));
    PetscCall(VecRestoreArrayRead(system->weights, &sizes));
    return VecRestoreArrayRead(state, &now);
}

static PetscErrorCode choose_points(History *history, double t, Vec state) {
    static const Field judge[KIND_COUNT] = {FIELD_VELOCITY, FIELD_PRESSURE};
    double misses[KIND_COUNT][HISTORY_DEPTH] = {0};
    for (int kind = 0; kind < KIND_COUNT && kind < history->system->field_count; kind++)
        PetscCall(measure_misses(history, judge[kind], known_points(history->steps, kind), t, state,
                                 misses[kind]));
    PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, misses, KIND_COUNT * HISTORY_DEPTH, MPI_DOUBLE,
                               MPI_SUM, PetscObjectComm((PetscObject)state)));
    for (int kind = 0; kind < KIND_COUNT; kind++) {
        int count = known_points(history->steps, kind), best = 1;
        for (int n = 2; n <= count; n++)
            if (misses[kind][n - 1] < misses[kind][best - 1])
                best = n;
        // If all were needed, one more is likely to help.
        history->points[kind] = best + (best == count);
    }
    return 0;
}

PetscErrorCode history_push(History *history, double t, int order, Vec *state) {
    PetscCall(choose_points(history, t, *state));
    Vec spare = history->states[HISTORY_DEPTH - 1];
    for (int j = HISTORY_DEPTH - 1; j > 0; j--) {
        history->times[j] = history->times[j - 1];
        history->states[j] = history->states[j - 1];
    }
    history->times[0] = t;
    history->states[0] = *state;
    *state = spare;
    history->last_steps = ++history->steps;
    history->last_order = order;
    return 0;
}

// Returns how many weights there are.
static int slope_weights(int order, double blend, const double *times, double *weights) {
    weights_of_slope(order + 1, times, weights);
    if (blend == 0)
        return order + 1;
    double higher[HISTORY_DEPTH + 1];
    weights_of_slope(order + 2, times, higher);
    weights[order + 1] = 0;
    for (int j = 0; j < order + 2; j++)
        weights[j] += blend * (higher[j] - weights[j]);
    return order + 2;
}

PetscErrorCode history_blended_formula(const History *history, int order, double blend, double t,
                                       Stage *stage) {
    double times[HISTORY_DEPTH + 1] = {t}, weights[HISTORY_DEPTH + 1];
    PetscCall(PetscArraycpy(times + 1, history->times, HISTORY_DEPTH));
    int count = slope_weights(order, blend, times, weights);
    stage->shift = weights[0];
    return combine(history, count - 1, weights + 1, stage->history);
}

PetscErrorCode history_formula(const History *history, int order, double t, Stage *stage) {
    return history_blended_formula(history, order, 0, t, stage);
}

PetscErrorCode history_predict(const History *history, double t, Vec state) {
    int points[KIND_COUNT];
    for (int kind = 0; kind < KIND_COUNT; kind++)
        points[kind] = PetscMin(history->points[kind], known_points(history->steps, kind));
    return evaluate(history, points, t, state);
}

PetscErrorCode history_interpolate(const History *history, double t, Vec state) {
    int points[KIND_COUNT];
    for (int kind = 0; kind < KIND_COUNT; kind++)
        points[kind] = PetscMin(history->last_order + 1, known_points(history->last_steps, kind));
    return evaluate(history, points, t, state);
}

PetscErrorCode history_rate(const History *history, Vec rate) {
    double weights[HISTORY_DEPTH];
    int count = slope_weights(history->last_order, history->last_blend, history->times, weights);
    return combine(history, count, weights, rate);
}
