// The paper's controller: BDF2, judged by its distance from BDF3.
#include <float.h>
#include <math.h>

#include "solver/stepper/control.h"
#include "solver/stepper/landing.h"

static void start(Control *control) {
    control->dt = control->options->dt_min;
}

static Plan plan(Control *control) {
    double t = control->history->times[0];
    Plan step = landing_approach(t, control->dt, landing_next_stop(control->options, t));
    step.order = PetscMin(history_count(control->history), 2);
    step.estimated = history_count(control->history) > 2;
    return step;
}

static double next_dt(const TimeSpec *options, double dt, double ratio) {
    double kappa = options->kappa_safety / cbrt(fmax(ratio, DBL_MIN));
    kappa = PetscClipInterval(kappa, options->kappa_min, options->kappa_max);
    double wanted = PetscClipInterval(kappa * dt, options->dt_min, options->dt_max);
    return (1 - options->alpha) * dt + options->alpha * wanted;
}

static PetscErrorCode judge(Control *control, Trial *trial, Attempt *attempt, bool *restart) {
    const TimeSpec *options = control->options;
    double dt = attempt->dt, ratio = attempt->estimate.ratio;
    *restart = control_ends_at_jump(control, &trial->plan);
    attempt->forced = ratio >= 1 && (control->rejections + 1 >= options->max_attempts ||
                                     control_at_most(dt, options->dt_min));
    attempt->accepted = ratio < 1 || attempt->forced;
    bool starting = !trial->plan.estimated || (*restart && attempt->accepted);
    control->dt = starting ? options->dt_min : next_dt(options, dt, ratio);
    // A failure or a landing can leave dt far below dt_min.
    control->dt = fmin(control->dt, BDF2_MAX_GROWTH * dt);
    return 0;
}

const Method method_bdf2 = {start, plan, judge, NULL};
