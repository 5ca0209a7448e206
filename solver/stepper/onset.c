// Two Euler steps, each an instant long. The first takes the impulse, and the second has the true
// pressure. The line through their velocities, taken back to the start, meets all constraints.
#include "solver/stepper/onset.h"

#include "solver/algebra/anderson.h"

// Shorter instants would lose the pressure's digits.
static const double OF_THE_RUN = 1e-6, OF_A_STEP = 1e-2;
// The pressure converges with the velocity, whose change it balances.
static const Accuracy ALL_DIGITS = {.absolute[FIELD_PRESSURE] = INFINITY, .relative = 1e-11};
static const double UNCHANGED = 1e-9;

// How fast a boundary's velocity leaves that of the state.
typedef enum { LEAVES_SMOOTHLY, LEAVES_STEADILY, LEAVES_AT_ONCE, LEAVES_WITHOUT_BOUND } Departure;

typedef struct {
    const System *system;
    Trial *trial; // lends its vectors
    Vec state;
    double t, instant;
} Onset;

static PetscErrorCode euler_stage(const Onset *onset, Vec from, double from_t, double t,
                                  Stage *stage) {
    *stage = (Stage){.t = t, .shift = 1 / (t - from_t), .history = onset->trial->formula_history};
    return VecAXPBY(stage->history, -stage->shift, 0, from);
}

static PetscErrorCode boundary_change(const Onset *onset, double after, double *size) {
    const System *system = onset->system;
    Vec change = onset->trial->work;
    Stage stage;
    Failure failure = {0};
    double sizes[FIELD_COUNT];
    PetscCall(euler_stage(onset, onset->state, onset->t, onset->t + after, &stage));
    PetscCall(VecCopy(onset->state, change));
    if (system->constrain)
        PetscCall(system->constrain(system->context, &stage, change, &failure));
    PetscCall(VecAXPY(change, -1, onset->state));
    PetscCall(anderson_measure(system, change, sizes));
    *size = sizes[FIELD_VELOCITY];
    return 0;
}

// The change grows as the time to the power 2 or more, 1, 0, or -1 if a displacement jumps.
static PetscErrorCode find_departure(const Onset *onset, Departure *departure) {
    double sooner, later;
    PetscCall(boundary_change(onset, onset->instant, &sooner));
    PetscCall(boundary_change(onset, 2 * onset->instant, &later));
    *departure = later >= 3.5 * sooner   ? LEAVES_SMOOTHLY
                 : later >= 1.9 * sooner ? LEAVES_STEADILY
                 : later >= 0.7 * sooner ? LEAVES_AT_ONCE
                                         : LEAVES_WITHOUT_BOUND;
    return 0;
}

static PetscErrorCode is_balanced(const Onset *onset, bool *balanced) {
    const System *system = onset->system;
    Trial *trial = onset->trial;
    Stage stage;
    Failure failure = {0};
    double largest = 0;
    PetscCall(euler_stage(onset, onset->state, 0, onset->instant, &stage));
    stage.t = fmax(just_after(onset->t), 1e-200); // a load may begin with `t > 0 ?`
    PetscCall(system->residual(system->context, &stage, onset->state, NULL, trial->work, &failure));
    if (!failure_occurred(&failure))
        PetscCall(VecNorm(trial->work, NORM_INFINITY, &largest));
    *balanced = !failure_occurred(&failure) && largest < 1e-100;
    return 0;
}

static PetscErrorCode euler_step(const Onset *onset, Vec from, int number, Vec to,
                                 Failure *failure) {
    Stage stage;
    double t = onset->t, instant = onset->instant;
    PetscCall(euler_stage(onset, from, t + (number - 1) * instant, t + number * instant, &stage));
    return newton_solve(onset->trial->newton, &stage, &ALL_DIGITS, to, failure);
}

// Entries without a weight are no part of the field; a Windkessel keeps its state among them.
static PetscErrorCode copy_field(const System *system, Field field, Vec from, Vec to) {
    const double *source, *weights;
    double *target;
    PetscCall(VecGetArrayRead(system->weights, &weights));
    PetscCall(VecGetArrayRead(from, &source));
    PetscCall(VecGetArray(to, &target));
    for (PetscInt i = system->field_start[field]; i < system->field_start[field + 1]; i++)
        if (weights[i] > 0)
            target[i] = source[i];
    PetscCall(VecRestoreArray(to, &target));
    PetscCall(VecRestoreArrayRead(from, &source));
    return VecRestoreArrayRead(system->weights, &weights);
}

static PetscErrorCode adopt_velocity(const Onset *onset, Vec settled, double *change) {
    const System *system = onset->system;
    double before[FIELD_COUNT], after[FIELD_COUNT], difference[FIELD_COUNT];
    PetscCall(system->norms(system->context, onset->state, before));
    PetscCall(system->norms(system->context, settled, after));
    PetscCall(VecWAXPY(onset->trial->work, -1, onset->state, settled));
    PetscCall(system->norms(system->context, onset->trial->work, difference));
    double size = fmax(before[FIELD_VELOCITY], after[FIELD_VELOCITY]);
    if (difference[FIELD_VELOCITY] <= UNCHANGED * size)
        return 0;
    *change = difference[FIELD_VELOCITY] / size;
    return copy_field(system, FIELD_VELOCITY, settled, onset->state);
}

static PetscErrorCode take_instants(const Onset *onset, bool consistent, double *change) {
    Vec first = onset->trial->state, second = onset->trial->correction;
    Failure failure;
    *change = consistent ? 0 : NAN;
    PetscCall(VecCopy(onset->state, first));
    PetscCall(euler_step(onset, onset->state, 1, first, &failure));
    if (failure_occurred(&failure))
        return 0;
    if (consistent)
        return copy_field(onset->system, FIELD_PRESSURE, first, onset->state);
    PetscCall(VecCopy(first, second));
    PetscCall(copy_field(onset->system, FIELD_PRESSURE, onset->state, second));
    PetscCall(euler_step(onset, first, 2, second, &failure));
    if (failure_occurred(&failure))
        return 0;
    PetscCall(copy_field(onset->system, FIELD_PRESSURE, second, onset->state));
    PetscCall(VecAXPBY(first, -1, 2, second));
    *change = 0;
    return adopt_velocity(onset, first, change);
}

PetscErrorCode onset_settle(Trial *trial, double *change) {
    const History *history = trial->history;
    const TimeSpec *options = trial->options;
    double first_step = options->dt > 0 ? options->dt : options->dt_max;
    Onset onset = {history->system, trial, history->states[0], history->times[0],
                   fmin(OF_THE_RUN * options->end, OF_A_STEP * first_step)};
    Departure departure = LEAVES_SMOOTHLY;
    double sizes[FIELD_COUNT];
    bool balanced = false;
    *change = 0;
    PetscCall(find_departure(&onset, &departure));
    PetscCall(anderson_measure(onset.system, onset.state, sizes));
    bool still = sizes[FIELD_VELOCITY] == 0;
    if (still && departure == LEAVES_SMOOTHLY)
        PetscCall(is_balanced(&onset, &balanced));
    if (balanced || departure == LEAVES_WITHOUT_BOUND)
        return 0;
    return take_instants(&onset, still && departure != LEAVES_AT_ONCE, change);
}
