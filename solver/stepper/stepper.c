// One attempt: the method plans it, a trial solves it, the method judges it. A step that could not
// be solved is never judged, so no method can accept it.
#include "solver/stepper/stepper.h"

#include <math.h>

#include "solver/stepper/control.h"
#include "solver/stepper/landing.h"
#include "solver/stepper/onset.h"

// Failures below the smallest step asked for, since a step of that size last succeeded.
enum { MAX_SMALL_FAILURES = 12 };
static const double SHRINK_ON_FAILURE = 0.25;
static const double SMALLEST_RETRY = 1e-3; // of the smallest step asked for
static const double JOLT = 1e-2;           // of the velocity

struct Stepper {
    const Method *method;
    History history;
    Trial trial;
    Control control;
    Audit audit;
    int step, attempts; // accepted steps; attempts at the next one
    int small_failures;
    Vec rate;
};

PetscErrorCode stepper_create(const System *system, const TimeSpec *options, Vec initial,
                              Stepper **stepper) {
    PetscCall(PetscNew(stepper));
    Stepper *made = *stepper;
    PetscCall(history_create(system, initial, &made->history));
    PetscCall(trial_create(&made->history, options, &made->trial));
    PetscCall(VecDuplicate(system->layout, &made->rate));
    if (options->dt > 0)
        made->method = &method_constant;
    else
        made->method = options->method == METHOD_AUTO ? &method_auto : &method_bdf2;
    made->control = (Control){.options = options, .history = &made->history};
    made->method->start(&made->control);
    return 0;
}

PetscErrorCode stepper_destroy(Stepper **stepper) {
    if (!*stepper)
        return 0;
    PetscCall(audit_release(&(*stepper)->audit));
    PetscCall(trial_release(&(*stepper)->trial));
    PetscCall(history_release(&(*stepper)->history));
    PetscCall(VecDestroy(&(*stepper)->rate));
    return PetscFree(*stepper);
}

void stepper_watch(Stepper *stepper, const Forcing *forcing) {
    stepper->control.forcing = forcing;
}

PetscErrorCode stepper_aim(Stepper *stepper, const Goal *goal) {
    PetscCall(audit_create(&stepper->trial, goal, &stepper->audit));
    stepper->control.audit = stepper->trial.audit = &stepper->audit;
    stepper->method = &method_accurate;
    stepper->method->start(&stepper->control);
    return 0;
}

PetscErrorCode stepper_settle(Stepper *stepper, double *change) {
    PetscCall(onset_settle(&stepper->trial, change));
    return stepper_audit(stepper) ? audit_start(&stepper->audit, &stepper->trial, *change > JOLT)
                                  : 0;
}

bool stepper_finished(const Stepper *stepper) {
    return landing_at_end(stepper->control.options, stepper_time(stepper));
}

double stepper_end(const Stepper *stepper) {
    return stepper->control.options->end;
}

static double smallest_step_asked(const TimeSpec *options) {
    return fmin(options->end, options->dt > 0 ? options->dt : options->dt_min);
}

static void give_up(const Stepper *stepper, Attempt *attempt) {
    Failure cause = attempt->failure;
    const char *advice = stepper->control.options->dt > 0 ? "adaptive steps or a smaller time.dt"
                         : stepper_audit(stepper)         ? "a smaller time.dt_min"
                                                  : "a smaller time.tolerance and time.dt_min";
    failure_set(
        &attempt->failure, FAILURE_FATAL, cause.code,
        "%s. Steps from t = %.6g keep failing, down to dt = %.3g. Check the boundary values "
        "and material constants, or try a finer mesh, %s",
        cause.message, stepper_time(stepper), attempt->dt, advice);
}

static void retry_smaller(Stepper *stepper, Attempt *attempt) {
    double smallest = smallest_step_asked(stepper->control.options);
    double dt = SHRINK_ON_FAILURE * attempt->dt, t = stepper_time(stepper);
    if (control_at_most(attempt->dt, smallest))
        stepper->small_failures++;
    else if (stepper->control.options->dt == 0)
        dt = fmax(dt, smallest);
    if (stepper->small_failures > MAX_SMALL_FAILURES || dt < SMALLEST_RETRY * smallest ||
        t + dt / 4 == t)
        give_up(stepper, attempt);
    else
        stepper->control.dt = dt;
}

static PetscErrorCode advance(Stepper *stepper, Attempt *attempt, bool restart) {
    PetscCall(PetscArraycpy(attempt->norms, stepper->trial.norms, FIELD_COUNT));
    PetscCall(history_push(&stepper->history, attempt->t, attempt->order, &stepper->trial.state));
    stepper->history.last_blend = stepper->trial.plan.blend;
    if (restart)
        history_restart(&stepper->history);
    if (2 * attempt->dt > smallest_step_asked(stepper->control.options))
        stepper->small_failures = 0;
    stepper->step++;
    stepper->attempts = stepper->control.rejections = 0;
    return 0;
}

static bool follows_impulse(const Stepper *stepper) {
    const Forcing *forcing = stepper->control.forcing;
    return forcing && stepper->step > 0 && stepper->history.steps == 0 && stepper->attempts == 0 &&
           forcing_break(forcing, stepper_time(stepper), NULL) == BREAK_IMPULSE;
}

PetscErrorCode stepper_attempt(Stepper *stepper, Attempt *attempt) {
    if (follows_impulse(stepper))
        PetscCall(stepper_settle(stepper, &(double){0}));
    Plan plan = stepper->method->plan(&stepper->control);
    plan.breakpoint = landing_breakpoint(stepper->control.options, plan.t);
    *attempt = (Attempt){.step = stepper->step + 1,
                         .attempt = ++stepper->attempts,
                         .order = plan.order,
                         .t = plan.t,
                         .dt = plan.dt,
                         .data_t = plan_data_time(&plan)};
    PetscCall(trial_run(&stepper->trial, &plan, attempt));
    if (attempt->failure.kind == FAILURE_RECOVERABLE)
        retry_smaller(stepper, attempt);
    if (failure_occurred(&attempt->failure))
        return 0;
    bool restart;
    PetscCall(stepper->method->judge(&stepper->control, &stepper->trial, attempt, &restart));
    if (attempt->accepted)
        return advance(stepper, attempt, restart);
    stepper->control.rejections++;
    return 0;
}

int stepper_step(const Stepper *stepper) {
    return stepper->step;
}

double stepper_time(const Stepper *stepper) {
    return stepper->history.times[0];
}

Vec stepper_state(const Stepper *stepper) {
    return stepper->history.states[0];
}

PetscErrorCode stepper_rate(Stepper *stepper, Vec *rate) {
    *rate = stepper->rate;
    return history_rate(&stepper->history, stepper->rate);
}

PetscErrorCode stepper_interpolate(const Stepper *stepper, double t, Vec state) {
    return history_interpolate(&stepper->history, t, state);
}

Audit *stepper_audit(const Stepper *stepper) {
    return stepper->control.audit;
}

PetscErrorCode stepper_truth(const Stepper *stepper, Vec state, Vec rate, bool *known) {
    const Stage *stage = &stepper->trial.higher;
    *known = audit_is_linear(&stepper->audit);
    PetscCall(VecWAXPY(state, 1, stepper->audit.errors.states[0], stepper_state(stepper)));
    return VecWAXPY(rate, stage->shift, state, stage->history);
}

Newton *stepper_newton(Stepper *stepper) {
    return stepper->trial.newton;
}

History *stepper_history(Stepper *stepper) {
    return &stepper->history;
}

PetscErrorCode stepper_arrive(Stepper *stepper, Vec state, Attempt *attempt) {
    const System *system = stepper->history.system;
    double end = stepper_end(stepper);
    *attempt = (Attempt){.step = 1,
                         .attempt = 1,
                         .order = 1,
                         .t = end,
                         .dt = end,
                         .data_t = end,
                         .accepted = true,
                         .newton_iterations = stepper_work(stepper).solves};
    PetscCall(VecCopy(state, stepper->history.states[0]));
    PetscCall(VecCopy(state, stepper->trial.state));
    PetscCall(system->norms(system->context, state, stepper->trial.norms));
    return advance(stepper, attempt, false);
}

PetscErrorCode stepper_reopen_audit(Stepper *stepper) {
    return stepper_audit(stepper) ? audit_reopen(&stepper->audit, &stepper->trial) : 0;
}

NewtonWork stepper_work(const Stepper *stepper) {
    return newton_work(stepper->trial.newton);
}

PetscErrorCode stepper_archive(Stepper *stepper, const Archive *archive) {
    PetscCall(archive_integer(archive, "step", &stepper->step));
    PetscCall(archive_integer(archive, "attempts", &stepper->attempts));
    PetscCall(archive_integer(archive, "small_failures", &stepper->small_failures));
    PetscCall(archive_integer(archive, "rejections", &stepper->control.rejections));
    PetscCall(archive_number(archive, "dt", &stepper->control.dt));
    if (archive->loading && stepper->control.options->dt == 0)
        stepper->control.dt = fmin(stepper->control.dt, stepper->control.options->dt_max);
    if (stepper->method->archive)
        PetscCall(stepper->method->archive(&stepper->control, archive));
    PetscCall(history_archive(&stepper->history, archive));
    return trial_archive(&stepper->trial, archive);
}

PetscErrorCode stepper_archive_audit(Stepper *stepper, const Archive *archive) {
    return audit_archive(&stepper->audit, archive);
}
