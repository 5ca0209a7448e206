// Steps for a run that is to have a given accuracy as a whole. The audit says what error each may
// add. The order is the one that allows the longest step, and the data and the flow limit it too.
#include <math.h>

#include "solver/stepper/control.h"
#include "solver/stepper/landing.h"
#include "solver/stepper/roughness.h"

enum { HIGHEST_ORDER = 5, STEPS_AT_ORDER = 2, CONVECTION_INTERVAL = 4 };
// By order. Steps that keep growing by 2.41, 1.62, 1.28 and 1.13 make BDF2 to BDF5 unstable.
static const double MAX_GROWTH[HIGHEST_ORDER + 1] = {0, 2, 2, 1.5, 1.25, 1.12};
// Shares of the allowed error. The audit counts what a step really adds, so it may exceed its part.
static const double TARGET = 0.5, UNACCEPTABLE = 2;
// What the step must gain by each order, which is less stable, and by any change of order.
static const double ORDER_TOLL = 1.1, CHANGE_TOLL = 1.05;
// Even steps suit the factors and keep the errors smooth, so smaller changes are not made.
static const double LEAST_CUT = 0.85, LEAST_GROWTH = 1.3;
// How much of an error is remembered a step later. A solid's vibrations last many steps.
static const double MEMORY = 0.8, UNDAMPED_MEMORY = 0.97;
static const double FIRST_STEP = 1e-3, AFTER_BREAK = 0.1; // of the run; of the step before
// After a start, steps may be this share of dt_min, or of the time since then.
static const double LOWEST_FLOOR = 1e-3, FLOOR_OF_AGE = 0.05;
// Shares of the aim by which a step may miss the data, and a first step the pressure.
static const double DATA_MISS = 0.1, FIRST_MISS = 0.15;
// A formula reaches back no further than this many times as far as it would on even steps.
static const double LONGEST_REACH = 4;
// No body sheds vortices that is smaller than this many times viscosity / speed.
static const double SHEDDING_REYNOLDS = 30;

static double shortest_dt(const Control *control) {
    double t = control->history->times[0], dt_min = control->options->dt_min;
    double lowest = fmax(LOWEST_FLOOR * dt_min, 1e6 * PETSC_MACHINE_EPSILON * t);
    return fmin(dt_min, fmax(lowest, FLOOR_OF_AGE * (t - control->accurate.started)));
}

static double longest_dt(const Control *control) {
    double dt = control->options->dt_max, rate = control->accurate.turning_rate;
    dt = rate > 0 ? fmin(dt, 1 / rate) : dt;
    return fmax(dt / audit_refinement(control->audit), control->options->dt_min);
}

static double most_growth(const Control *control, int order) {
    return fmin(MAX_GROWTH[order], control->options->kappa_max);
}

static double blend_at(const Control *control, int order) {
    return order == 2 && control->options->method == METHOD_AUTO ? HALF_ERROR_BLEND : 0;
}

static void start_at(Control *control, double t, double dt) {
    control->dt = dt;
    control->accurate.order = 1;
    control->accurate.started = t;
    control->accurate.steps_at_order = 0;
    control->accurate.refused_dt = 0;
    control->accurate.last = (ErrorModel){0};
}

static void start(Control *control) {
    start_at(control, 0, FIRST_STEP * control->options->end);
}

static void start_again(Control *control, double dt) {
    history_restart(control->history);
    start_at(control, control->history->times[0], dt);
}

static bool follows_data(const Control *control, const Plan *step) {
    const History *history = control->history;
    const Survey *survey = control->audit->goal->survey;
    double aim = audit_aim(control->audit), times[HISTORY_DEPTH + 1] = {step->t};
    memcpy(times + 1, history->times, sizeof history->times);
    if (history->steps)
        return survey_miss(survey, step->order + 1, times) <= DATA_MISS * aim;
    return survey_euler_error(survey, times[1], times[0]) <= FIRST_MISS * aim &&
           survey_miss(survey, 1, times) <= FIRST_MISS * aim;
}

static Plan longest_plan(const Control *control) {
    const double cut = 0.8;
    double t = control->history->times[0], stop = landing_next_stop(control->options, t);
    double dt = fmin(control->dt, longest_dt(control));
    for (;;) {
        Plan step = landing_approach(t, dt, stop);
        step.order = control->accurate.order;
        step.blend = blend_at(control, step.order);
        step.estimated = true;
        dt = cut * step.dt;
        if (dt < shortest_dt(control) || follows_data(control, &step))
            return step;
    }
}

// After much longer steps, both formulas take their curvature from the old states, and agree with
// each other however wrong they are.
static Plan plan(Control *control) {
    const History *history = control->history;
    Plan step = longest_plan(control);
    if (!history->steps ||
        step.t - history->times[step.order] < LONGEST_REACH * (step.order + 1) * step.dt)
        return step;
    start_again(control, step.dt);
    return longest_plan(control);
}

// A seed of shedding is too small for any estimate, and long steps would damp it away. So no step
// is longer than the fastest fluid takes to turn.
static PetscErrorCode watch_convection(Control *control, Vec state) {
    const System *system = control->history->system;
    double speed = 0, acceleration = 0;
    if (!system->convection || control->audit->steps % CONVECTION_INTERVAL)
        return 0;
    PetscCall(system->convection(system->context, state, &speed, &acceleration));
    double smallest = SHEDDING_REYNOLDS * control->audit->goal->units.kinematic_viscosity / speed;
    control->accurate.turning_rate = speed > 0 ? fmin(acceleration / speed, speed / smallest) : 0;
    return 0;
}

// How long the steps could soon be. Among orders that only other limits hold back, the more
// accurate is slightly better.
static double merit(const Control *control, const ErrorModel *model, double dt) {
    double even =
        fmin(error_model_even_dt(model, TARGET), 1e3 * dt) / pow(ORDER_TOLL, model->order);
    double limit = fmin(dt * PetscSqr(most_growth(control, model->order)), longest_dt(control));
    return even < limit ? even : limit * pow(even / limit, 0.05);
}

// Above order 2, some mode of an undamped solid always grows.
static bool has_choice_of_order(const Control *control) {
    return control->options->method == METHOD_AUTO && !control->history->system->undamped;
}

static PetscErrorCode choose_order(Control *control, const Trial *trial, const Attempt *attempt,
                                   const Roughness *own, ErrorModel *model) {
    int order = attempt->order;
    if (order == 1 || !has_choice_of_order(control) ||
        ++control->accurate.steps_at_order < STEPS_AT_ORDER)
        return 0;
    int highest = PetscMin(PetscMin(order + 1, HIGHEST_ORDER), history_count(control->history) - 1);
    double best = CHANGE_TOLL * merit(control, model, attempt->dt);
    for (int other = 2; other <= highest; other++) {
        if (other == order)
            continue;
        Roughness roughness;
        PetscCall(roughness_measure(trial, other, &roughness));
        ErrorModel candidate =
            roughness_model(trial, &attempt->estimate, own, &roughness, blend_at(control, other));
        if (merit(control, &candidate, attempt->dt) > best) {
            best = merit(control, &candidate, attempt->dt);
            *model = candidate;
            control->accurate.steps_at_order = 0;
        }
    }
    return 0;
}

// An error that oscillates passes through zero, which must not be taken for a lasting fall. But the
// transient of a start does fall, as a high power of its age.
static void adopt_model(Control *control, const Attempt *attempt, const ErrorModel *fit) {
    ErrorModel *model = &control->accurate.last;
    double aging = 1 - attempt->dt / (attempt->t - control->accurate.started);
    double memory = control->history->system->undamped ? UNDAMPED_MEMORY : MEMORY;
    memory = model->order == fit->order ? fmin(memory, pow(aging, 6)) : 0;
    model->order = fit->order;
    for (int f = 0; f < FIELD_COUNT; f++)
        model->constants[f] = fmax(fit->constants[f], memory * model->constants[f]);
}

static void prepare_next_step(Control *control, const Attempt *attempt) {
    const History *history = control->history;
    const ErrorModel *model = &control->accurate.last;
    // Order 2 can be judged from the third step on, and is better than Euler in every way.
    int order = control->accurate.order = history->steps ? PetscMax(model->order, 2) : 1;
    double past[HISTORY_DEPTH + 1] = {attempt->t};
    memcpy(past + 1, history->times, sizeof history->times);
    double longest = attempt->dt * most_growth(control, order), dt = longest;
    if (order == model->order)
        dt = error_model_fitting_dt(model, past, TARGET, control->options->kappa_min * dt, dt);
    bool slight = dt > LEAST_CUT * attempt->dt && dt < fmin(LEAST_GROWTH * attempt->dt, longest);
    control->dt = slight ? attempt->dt : dt;
}

static void prepare_retry(Control *control, const Attempt *attempt, const ErrorModel *model,
                          double ratio) {
    bool halved = 2 * attempt->dt < control->accurate.refused_dt;
    // If a shorter step is no better, the trouble lies behind it, in the history.
    if (control->history->steps && halved && ratio > 0.7 * control->accurate.refused_for) {
        start_again(control, attempt->dt);
        return;
    }
    if (control->accurate.refused_dt == 0 || halved) {
        control->accurate.refused_dt = attempt->dt;
        control->accurate.refused_for = ratio;
    }
    control->accurate.last = *model;
    double dt = (ratio < UNACCEPTABLE ? 0.5 : 0.9) * attempt->dt; // the former could not be audited
    control->dt = error_model_fitting_dt(model, control->history->times, TARGET,
                                         control->options->kappa_min * dt, dt);
}

static PetscErrorCode accept(Control *control, const Trial *trial, const Attempt *attempt,
                             const Roughness *own, ErrorModel model, bool *restart) {
    double breakpoint = trial->plan.breakpoint;
    PetscCall(watch_convection(control, trial->state));
    control->accurate.refused_dt = 0;
    *restart = breakpoint > 0 && forcing_break(control->forcing, breakpoint, NULL) <= BREAK_KINK;
    if (*restart) {
        start_at(control, attempt->t,
                 fmin(AFTER_BREAK * attempt->dt, FIRST_STEP * control->options->end));
        return 0;
    }
    PetscCall(choose_order(control, trial, attempt, own, &model));
    adopt_model(control, attempt, &model);
    prepare_next_step(control, attempt);
    return 0;
}

static PetscErrorCode judge(Control *control, Trial *trial, Attempt *attempt, bool *restart) {
    Roughness own = {.order = attempt->order};
    control->history->with_background = yardstick_prefers_background(&control->audit->tried.all);
    if (control->history->steps)
        PetscCall(roughness_measure(trial, attempt->order, &own));
    ErrorModel model = roughness_model(trial, &attempt->estimate, &own, &own, trial->plan.blend);
    double ratio = error_model_ratio(&model, control->history->times, attempt->t);
    bool last_resort = control_at_most(attempt->dt, shortest_dt(control)), carried = false;
    if (ratio < UNACCEPTABLE || last_resort)
        PetscCall(audit_carry(control->audit, trial, &carried));
    attempt->accepted = carried || last_resort;
    attempt->forced = last_resort && ratio >= UNACCEPTABLE;
    *restart = false;
    if (attempt->accepted) {
        double between[FIELD_COUNT];
        roughness_between(&own, trial, between);
        PetscCall(audit_accept(control->audit, trial, &attempt->estimate, between, carried));
        PetscCall(accept(control, trial, attempt, &own, model, restart));
    } else {
        prepare_retry(control, attempt, &model, ratio);
    }
    control->dt = fmax(control->dt, fmin(shortest_dt(control), 2 * attempt->dt));
    return 0;
}

static PetscErrorCode archive_state(Control *control, const Archive *archive) {
    ErrorModel *last = &control->accurate.last;
    PetscCall(archive_integer(archive, "order", &control->accurate.order));
    PetscCall(archive_integer(archive, "steps_at_order", &control->accurate.steps_at_order));
    PetscCall(archive_integer(archive, "error_order", &last->order));
    PetscCall(archive->numbers(archive->context, "error_constants", last->constants, FIELD_COUNT));
    PetscCall(archive_number(archive, "started", &control->accurate.started));
    PetscCall(archive_number(archive, "turning_rate", &control->accurate.turning_rate));
    PetscCall(archive_number(archive, "refused_dt", &control->accurate.refused_dt));
    return archive_number(archive, "refused_for", &control->accurate.refused_for);
}

const Method method_accurate = {start, plan, judge, archive_state};
