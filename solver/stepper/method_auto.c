// BDF of variable order, with the error of every step under control, the first included.
//
// A kink that nobody declared shows as an estimate far above what the steps before it predict. It
// is then approached in ever smaller steps at the same order, until one crosses it harmlessly. A
// short step after long ones hides a kink from the estimate, since both formulas take their
// curvature from the old states; on the approach, the estimate is magnified to make up for that.
#include <math.h>

#include "solver/stepper/control.h"
#include "solver/stepper/landing.h"

enum { KINK_PIECES = 3 }; // of a step that holds a kink
// By order. Steps that keep growing by 2.414, 1.618 and 1.28 make BDF2, 3 and 4 unstable.
static const double MAX_GROWTH[MAX_ORDER + 1] = {0, 1, 2, 1.4, 1.2};
static const double LOWEST_FLOOR = 1e-3, FLOOR_RISE = 1.25; // of dt_min; per step
static const double SURPRISE = 8;                           // estimate / predicted estimate
static const double NOTICEABLE = 2e-3; // of the allowed error; less may be the iteration's noise

static void lower_floor(Control *control) {
    double resolvable = 1e6 * PETSC_MACHINE_EPSILON * control->history->times[0];
    double dt_min = control->options->dt_min;
    control->automatic.floor = fmin(dt_min, fmax(LOWEST_FLOOR * dt_min, resolvable));
}

static void forget_solution(Control *control) {
    control->automatic.order = 1;
    order_review_reset(&control->automatic.review);
    control->automatic.model = control->automatic.last_fit = (ErrorModel){0};
    control->automatic.kink_before = 0;
    control->automatic.refused_dt = 0;
}

static void start(Control *control) {
    control->dt = control->options->dt_min;
    lower_floor(control);
    forget_solution(control);
}

static bool near_kink(const Control *control, double t) {
    return t + control->automatic.kink_dt / 2 < control->automatic.kink_before;
}

// How many steps like this one the estimate's formula spans.
static double span(const Control *control, const Plan *step) {
    const History *history = control->history;
    return history->steps ? (step->t - history->times[step->order]) / step->dt : 1;
}

static Plan plan(Control *control) {
    double t = control->history->times[0];
    Plan step = landing_approach(t, control->dt, landing_next_stop(control->options, t));
    step.order = control->automatic.order;
    step.estimated = true;
    if (near_kink(control, t))
        step.sensitivity = span(control, &step);
    return step;
}

// The share of the allowed error that steps aim for.
static double target_ratio(const Control *control) {
    return pow(control->options->kappa_safety, 5);
}

// The longest step from `past`, up to `dt`, that the model expects to meet the target.
static double fitting_dt(const Control *control, const ErrorModel *model, const double *past,
                         double dt) {
    return error_model_fitting_dt(model, past, target_ratio(control),
                                  control->options->kappa_min * dt, dt);
}

// Steps grow no faster than in the paper's controller, except on their way back to dt_min.
static double longest_next_dt(const Control *control, int order, const Attempt *attempt) {
    const TimeSpec *options = control->options;
    double usual = attempt->dt * (1 + options->alpha * (options->kappa_max - 1));
    double dt = fmin(attempt->dt * MAX_GROWTH[order],
                     PetscClipInterval(usual, options->dt_min, options->dt_max));
    return near_kink(control, attempt->t) ? fmin(dt, control->automatic.kink_dt) : dt;
}

// An error that oscillates passes through zero, which must not be taken for a lasting fall.
static void adopt_model(Control *control, const ErrorModel *fit) {
    ErrorModel *model = &control->automatic.model, *last = &control->automatic.last_fit;
    *model = *fit;
    for (int f = 0; f < FIELD_COUNT && last->order == fit->order; f++)
        model->constants[f] = fmax(fit->constants[f], 0.9 * last->constants[f]);
    *last = *fit;
}

static PetscErrorCode reconsider_order(Control *control, Trial *trial, const Attempt *attempt,
                                       ErrorModel *model) {
    OrderReview *review = &control->automatic.review;
    if (!order_review_is_due(review) || attempt->order == 1 || near_kink(control, attempt->t))
        return 0;
    double target = target_ratio(control);
    double longest = longest_next_dt(control, attempt->order, attempt);
    if (error_model_even_dt(model, target) < longest)
        return order_review_neighbours(review, trial, attempt->estimate.ratio, model);
    double fastest = longest_next_dt(control, A_STABLE_ORDER, attempt);
    return fastest > longest ? order_review_growth(review, trial, target, fastest, model) : 0;
}

static PetscErrorCode prepare_next_step(Control *control, Trial *trial, const Attempt *attempt) {
    ErrorModel model = error_model_fit(trial, attempt->order, &attempt->estimate);
    PetscCall(reconsider_order(control, trial, attempt, &model));
    adopt_model(control, &model);
    // BDF2 can be judged from the third step on, and is better than Euler in every way.
    control->automatic.order = control->history->steps ? PetscMax(model.order, 2) : 1;

    double past[HISTORY_DEPTH + 1] = {attempt->t};
    PetscCall(PetscArraycpy(past + 1, control->history->times, HISTORY_DEPTH));
    control->dt = fitting_dt(control, &control->automatic.model, past,
                             longest_next_dt(control, control->automatic.order, attempt));
    return 0;
}

static bool is_surprise(const Control *control, const Attempt *attempt) {
    const ErrorModel *model = &control->automatic.model;
    return model->order && !control->automatic.forced_in_a_row &&
           attempt->estimate.ratio >
               SURPRISE * error_model_ratio(model, control->history->times, attempt->t);
}

// A kink sets a solid ringing, and a long step across it gets that wrong for good, even if its
// estimate is within the tolerance. The velocity's estimate gives it away.
static bool hides_kink(const Control *control, const Trial *trial, const Attempt *attempt) {
    const History *history = control->history;
    if (!history->system->undamped || near_kink(control, history->times[0]) ||
        control->automatic.forced_in_a_row || control->automatic.model.order != attempt->order)
        return false;
    double error = attempt->estimate.errors[FIELD_VELOCITY];
    ErrorModel fit = error_model_fit(trial, attempt->order, &attempt->estimate);
    return error > NOTICEABLE * trial->allowed[FIELD_VELOCITY] &&
           fit.constants[FIELD_VELOCITY] >
               SURPRISE * control->automatic.model.constants[FIELD_VELOCITY];
}

// What halving the step, or more, has made of the error; 0 until then.
static double effect_of_halving(const Control *control, const Attempt *attempt, double error) {
    bool halved = 2 * attempt->dt < control->automatic.refused_dt;
    return halved ? error / control->automatic.refused_for : 0;
}

static void prepare_retry(Control *control, const Trial *trial, const Attempt *attempt,
                          bool surprise, double error) {
    // If a shorter step is no better, the trouble lies behind it, in the history.
    if (control->history->steps && effect_of_halving(control, attempt, error) > 0.7) {
        history_restart(control->history);
        forget_solution(control);
        lower_floor(control);
        control->dt = attempt->dt;
        return;
    }
    if (control->automatic.refused_dt == 0 || 2 * attempt->dt < control->automatic.refused_dt) {
        control->automatic.refused_dt = attempt->dt;
        control->automatic.refused_for = error;
    }
    if (surprise) {
        control->automatic.kink_before = attempt->t;
        control->dt = control->automatic.kink_dt = attempt->dt / KINK_PIECES;
    } else {
        ErrorModel model = error_model_fit(trial, attempt->order, &attempt->estimate);
        control->dt = fitting_dt(control, &model, control->history->times, 0.9 * attempt->dt);
    }
}

static PetscErrorCode accept(Control *control, Trial *trial, const Attempt *attempt, bool surprise,
                             bool *restart) {
    bool jumped = attempt->forced && !control->automatic.forced_in_a_row &&
                  (surprise || control->history->steps == 0);
    control->automatic.forced_in_a_row =
        attempt->forced ? control->automatic.forced_in_a_row + 1 : 0;
    control->automatic.refused_dt = 0;
    control->automatic.floor =
        fmin(control->options->dt_min, FLOOR_RISE * control->automatic.floor);
    *restart = jumped || trial->plan.breakpoint > 0;
    if (!*restart)
        return prepare_next_step(control, trial, attempt);
    forget_solution(control);
    if (trial->plan.breakpoint > 0)
        lower_floor(control);
    control->dt = fmax(control->options->dt_min, control->options->kappa_min * attempt->dt);
    return 0;
}

static PetscErrorCode judge(Control *control, Trial *trial, Attempt *attempt, bool *restart) {
    double ratio = attempt->estimate.ratio, magnified = ratio * span(control, &trial->plan);
    bool surprise = (ratio * trial->plan.sensitivity >= 1 && is_surprise(control, attempt)) ||
                    hides_kink(control, trial, attempt);
    if (surprise)
        lower_floor(control);
    // Where the data jump, the pressure is an impulse that grows as the step shrinks.
    bool hopeless = control->history->steps == 0 &&
                    effect_of_halving(control, attempt, magnified) > 2 &&
                    control_at_most(attempt->dt, control->options->dt_min);
    bool last_resort = hopeless || control_at_most(attempt->dt, control->automatic.floor);
    attempt->accepted = last_resort || (ratio < 1 && !surprise);
    attempt->forced = last_resort && ratio >= 1;
    *restart = false;
    if (attempt->accepted)
        PetscCall(accept(control, trial, attempt, surprise, restart));
    else
        prepare_retry(control, trial, attempt, surprise, magnified);
    control->dt = fmax(control->dt, fmin(control->automatic.floor, BDF2_MAX_GROWTH * attempt->dt));
    return 0;
}

static PetscErrorCode archive_state(Control *control, const Archive *archive) {
    ErrorModel *model = &control->automatic.model, *last = &control->automatic.last_fit;
    PetscCall(archive_integer(archive, "order", &control->automatic.order));
    PetscCall(order_review_archive(&control->automatic.review, archive));
    PetscCall(archive_integer(archive, "error_order", &model->order));
    PetscCall(archive->numbers(archive->context, "error_constants", model->constants, FIELD_COUNT));
    PetscCall(
        archive->numbers(archive->context, "last_error_constants", last->constants, FIELD_COUNT));
    last->order = model->order;
    PetscCall(archive_number(archive, "dt_floor", &control->automatic.floor));
    control->automatic.floor = fmin(control->automatic.floor, control->options->dt_min);
    PetscCall(archive_number(archive, "kink_before", &control->automatic.kink_before));
    PetscCall(archive_number(archive, "kink_dt", &control->automatic.kink_dt));
    PetscCall(archive_number(archive, "refused_dt", &control->automatic.refused_dt));
    PetscCall(archive_number(archive, "refused_for", &control->automatic.refused_for));
    return archive_integer(archive, "forced_in_a_row", &control->automatic.forced_in_a_row);
}

const Method method_auto = {start, plan, judge, archive_state};
