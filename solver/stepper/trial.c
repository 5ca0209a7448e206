// Solves a step and estimates its error, each to no more digits than they need.
#include "solver/stepper/trial.h"

#include <math.h>

#include "solver/algebra/anderson.h"
#include "solver/algebra/phase.h"
#include "solver/stepper/audit.h"

// Constant steps have no tolerance to go by, and serve as references.
static const double CONSTANT_STEP_ACCURACY = 1e-7;
// These two are shares of the allowed error.
static const double SOLUTION_SHARE = 1e-2, ESTIMATE_SHARE = 1e-3;
// These two are relative to the estimate.
static const double ESTIMATE_ACCURACY = 5e-3, ROUGH_ACCURACY = 0.1;
// Under an audit: a share of the allowed error; and of that or of the estimate, which then only
// chooses the steps.
static const double AUDITED_SOLUTION_SHARE = 0.04, AUDITED_ESTIMATE_ACCURACY = 0.5;
// A correction this far beyond the allowed error says nothing about the next.
static const double OUTLIER = 4;

PetscErrorCode trial_create(const History *history, const TimeSpec *options, Trial *trial) {
    *trial = (Trial){.options = options, .history = history};
    Vec *vectors[] = {&trial->state, &trial->correction, &trial->work, &trial->formula_history,
                      &trial->earlier};
    for (size_t i = 0; i < PETSC_STATIC_ARRAY_LENGTH(vectors); i++)
        PetscCall(VecDuplicate(history->system->layout, vectors[i]));
    return newton_create(history->system, &trial->newton);
}

PetscErrorCode trial_release(Trial *trial) {
    PetscCall(VecDestroy(&trial->state));
    PetscCall(VecDestroy(&trial->correction));
    PetscCall(VecDestroy(&trial->work));
    PetscCall(VecDestroy(&trial->formula_history));
    PetscCall(VecDestroy(&trial->earlier));
    return newton_destroy(&trial->newton);
}

PetscErrorCode trial_archive(Trial *trial, const Archive *archive) {
    PetscCall(archive_integer(archive, "correction_order", &trial->earlier_order));
    PetscCall(archive_number(archive, "correction_slope_scale", &trial->earlier_scale.slope));
    PetscCall(archive_number(archive, "correction_value_scale", &trial->earlier_scale.value));
    if (trial->earlier_order)
        PetscCall(archive_vector(archive, "correction", trial->earlier));
    return newton_archive(trial->newton, archive);
}

static Stage empty_stage(const Trial *trial) {
    return (Stage){.t = plan_data_time(&trial->plan), .history = trial->formula_history};
}

static PetscErrorCode formula(const Trial *trial, int order, Stage *stage) {
    *stage = empty_stage(trial);
    return history_formula(trial->history, order, trial->plan.t, stage);
}

static Accuracy solution_accuracy(const Trial *trial) {
    const TimeSpec *options = trial->options;
    if (options->dt > 0)
        return (Accuracy){.relative = CONSTANT_STEP_ACCURACY};
    if (trial->audit) {
        // A field that is still zero has no allowance yet, and goes by its own size.
        Accuracy accuracy = {.relative = 1e-5 * trial->audit->goal->aim, .audited = true};
        audit_allowance(trial->audit, &trial->plan, accuracy.absolute);
        for (int f = 0; f < FIELD_COUNT; f++)
            accuracy.absolute[f] *= AUDITED_SOLUTION_SHARE;
        // Factors conserve mass exactly. A Krylov method leaves a divergence that later steps take
        // for an error of the pressure, whose allowance may be tiny beside its level.
        if (trial->history->system->change && accuracy.absolute[FIELD_VELOCITY] > 0 &&
            accuracy.absolute[FIELD_PRESSURE] > 0)
            accuracy.relative = 1e-12;
        return accuracy;
    }
    double share = SOLUTION_SHARE / trial->plan.sensitivity;
    Accuracy accuracy = {.relative = share * options->relative_tolerance};
    for (int f = 0; f < FIELD_COUNT; f++)
        accuracy.absolute[f] = share * options->tolerance[f];
    return accuracy;
}

static Accuracy correction_accuracy(const Trial *trial, double share, double relative) {
    Accuracy accuracy = {.relative = relative,
                         .audited = trial->audit && trial->options->estimator == ESTIMATOR_LI};
    for (int f = 0; f < FIELD_COUNT; f++)
        accuracy.absolute[f] = share * trial->allowed[f];
    return accuracy;
}

// The size of the residual; infinite if there is none.
static PetscErrorCode misfit(const Trial *trial, const Stage *stage, Vec guess, double *size) {
    const System *system = trial->history->system;
    Failure failure = {0};
    *size = INFINITY;
    if (system->constrain)
        PetscCall(system->constrain(system->context, stage, guess, &failure));
    if (!failure_occurred(&failure))
        PetscCall(system->residual(system->context, stage, guess, NULL, trial->work, &failure));
    return failure_occurred(&failure) ? 0 : VecNorm(trial->work, NORM_2, size);
}

// A jolt gives a solid a velocity that it does not keep. Carried through a long step, that would
// move it much too far, so the guess may be better with everything standing still.
static PetscErrorCode guess_after_start(Trial *trial, const Stage *stage) {
    const History *history = trial->history;
    const PetscInt *range = &history->system->field_start[FIELD_VELOCITY];
    Vec still = trial->correction;
    double at_start[FIELD_COUNT], *entries, moving_misfit, still_misfit;
    PetscCall(anderson_measure(history->system, history->states[history->steps], at_start));
    if (at_start[FIELD_VELOCITY] == 0)
        return 0;
    PetscCall(VecCopy(history->states[0], still));
    PetscCall(VecGetArray(still, &entries));
    PetscCall(PetscArrayzero(entries + range[0], range[1] - range[0]));
    PetscCall(VecRestoreArray(still, &entries));
    PetscCall(misfit(trial, stage, trial->state, &moving_misfit));
    PetscCall(misfit(trial, stage, still, &still_misfit));
    return still_misfit < moving_misfit ? VecCopy(still, trial->state) : 0;
}

static PetscErrorCode solve(Trial *trial, Failure *failure) {
    const System *system = trial->history->system;
    const Plan *plan = &trial->plan;
    Stage stage = empty_stage(trial);
    Accuracy accuracy = solution_accuracy(trial);
    PetscCall(history_blended_formula(trial->history, plan->order, plan->blend, plan->t, &stage));
    // Constant steps begin with one of Euler's, whose factors would suit a solid's others badly.
    if (system->undamped && plan->order == 1 && plan->dt == trial->options->dt)
        stage.next_shift = 1.5 * stage.shift;
    PetscCall(history_predict(trial->history, trial->plan.t, trial->state));
    if (system->undamped && trial->history->steps < 2)
        PetscCall(guess_after_start(trial, &stage));
    PetscCall(newton_solve(trial->newton, &stage, &accuracy, trial->state, failure));
    if (failure_occurred(failure))
        return 0;
    PetscCall(system->norms(system->context, trial->state, trial->norms));
    if (trial->audit)
        return audit_allow(trial->audit, trial);
    for (int f = 0; f < system->field_count; f++)
        trial->allowed[f] =
            trial->options->tolerance[f] + trial->options->relative_tolerance * trial->norms[f];
    return 0;
}

// The first step has no history for BDF2, so an Euler step to its middle supplies one.
static PetscErrorCode starting_formula(Trial *trial, Stage *stage, Failure *failure) {
    const History *history = trial->history;
    double times[] = {trial->plan.t, (trial->plan.t + history->times[0]) / 2, history->times[0]};
    Vec middle = trial->work;
    Accuracy accuracy = solution_accuracy(trial);
    *stage = (Stage){.t = times[1], .history = trial->formula_history};
    PetscCall(history_formula(history, 1, times[1], stage));
    PetscCall(VecAXPBYPCZ(middle, 0.5, 0.5, 0, history->states[0], trial->state));
    PetscCall(newton_solve(trial->newton, stage, &accuracy, middle, failure));

    double weights[3];
    weights_of_slope(3, times, weights);
    *stage = empty_stage(trial);
    stage->shift = weights[0];
    return VecAXPBYPCZ(stage->history, weights[1], weights[2], 0, middle, history->states[0]);
}

static ErrorScale error_scale(const Trial *trial) {
    return weights_error_scale(trial->plan.order, trial->history->times, trial->plan.t);
}

static PetscErrorCode guess_correction(const Trial *trial, Vec correction) {
    const System *system = trial->history->system;
    if (trial->earlier_order != trial->plan.order || trial->history->steps == 0)
        return VecZeroEntries(correction);
    ErrorScale scale = error_scale(trial);
    double growth = scale.value / trial->earlier_scale.value;
    PetscCall(VecAXPBY(correction, growth, 0, trial->earlier));
    if (system->field_count <= FIELD_PRESSURE)
        return 0;
    double *entries, extra = scale.slope / trial->earlier_scale.slope / growth;
    const PetscInt *range = &system->field_start[FIELD_PRESSURE];
    PetscCall(VecGetArray(correction, &entries));
    for (PetscInt i = range[0]; i < range[1]; i++)
        entries[i] *= extra;
    return VecRestoreArray(correction, &entries);
}

static PetscErrorCode measure(const Trial *trial, Vec difference, Estimate *estimate) {
    const System *system = trial->history->system;
    *estimate = (Estimate){.present = true};
    PetscCall(system->norms(system->context, difference, estimate->errors));
    for (int f = 0; f < system->field_count; f++) {
        double error = estimate->errors[f], ratio = error > 0 ? error / trial->allowed[f] : 0;
        estimate->value = fmax(estimate->value, error);
        if (ratio > estimate->ratio) {
            estimate->ratio = ratio;
            estimate->limiting = (Field)f;
        }
    }
    return 0;
}

// Both estimators start from the same guess, so that their costs can be compared.
static PetscErrorCode estimate_error(Trial *trial, const Stage *stage, bool implicit,
                                     Vec correction, Estimate *estimate, Failure *failure) {
    double start = phase_clock(), share = ESTIMATE_SHARE / trial->plan.sensitivity;
    Accuracy accuracy = correction_accuracy(trial, share, implicit ? 0 : ESTIMATE_ACCURACY);
    if (trial->audit && trial->options->estimator == ESTIMATOR_LI)
        accuracy = correction_accuracy(trial, AUDITED_ESTIMATE_ACCURACY, AUDITED_ESTIMATE_ACCURACY);
    PetscCall(guess_correction(trial, correction));
    if (implicit) {
        PetscCall(VecAXPY(correction, 1, trial->state));
        PetscCall(newton_solve(trial->newton, stage, &accuracy, correction, failure));
        PetscCall(VecAXPY(correction, -1, trial->state));
    } else {
        PetscCall(
            newton_correct(trial->newton, stage, &accuracy, trial->state, correction, failure));
    }
    if (failure_occurred(failure))
        return 0;
    PetscCall(measure(trial, correction, estimate));
    estimate->seconds = phase_clock() - start;
    return 0;
}

static PetscErrorCode estimate_step(Trial *trial, Attempt *attempt) {
    Estimator estimator = trial->options->estimator;
    Failure *failure = &attempt->failure;
    Stage stage;
    if (trial->history->steps == 0)
        PetscCall(starting_formula(trial, &stage, failure));
    else
        PetscCall(formula(trial, trial->plan.order + 1, &stage));
    trial->higher = stage;
    if (!failure_occurred(failure))
        PetscCall(estimate_error(trial, &stage, estimator == ESTIMATOR_IMPLICIT, trial->correction,
                                 &attempt->estimate, failure));
    if (!failure_occurred(failure) && estimator == ESTIMATOR_BOTH)
        PetscCall(estimate_error(trial, &stage, true, trial->work, &attempt->implicit, failure));
    if (failure_occurred(failure) || attempt->estimate.ratio > OUTLIER)
        return 0;
    trial->earlier_order = trial->plan.order;
    trial->earlier_scale = error_scale(trial);
    return VecCopy(trial->correction, trial->earlier);
}

PetscErrorCode trial_run(Trial *trial, const Plan *plan, Attempt *attempt) {
    trial->plan = *plan;
    int solves = newton_work(trial->newton).solves;
    PetscCall(solve(trial, &attempt->failure));
    attempt->newton_iterations = newton_work(trial->newton).solves - solves;
    if (!plan->estimated || failure_occurred(&attempt->failure))
        return 0;
    PetscCall(PetscArraycpy(attempt->allowed, trial->allowed, FIELD_COUNT));
    return estimate_step(trial, attempt);
}

PetscErrorCode trial_estimate_order(Trial *trial, int order, Estimate *estimate) {
    bool higher = order > trial->plan.order;
    Stage stage;
    Failure failure;
    Accuracy accuracy =
        correction_accuracy(trial, SOLUTION_SHARE, higher ? 0.2 * ROUGH_ACCURACY : ROUGH_ACCURACY);
    PetscCall(formula(trial, higher ? order + 1 : order, &stage));
    PetscCall(VecAXPBY(trial->work, higher, 0, trial->correction));
    PetscCall(
        newton_correct(trial->newton, &stage, &accuracy, trial->state, trial->work, &failure));
    *estimate = (Estimate){0};
    if (failure_occurred(&failure))
        return 0;
    if (higher)
        PetscCall(VecAXPY(trial->work, -1, trial->correction));
    return measure(trial, trial->work, estimate);
}
