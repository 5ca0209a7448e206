// Constant steps: Euler, then BDF2, with no estimate. A step that fails is taken in pieces.
#include <math.h>

#include "solver/stepper/control.h"
#include "solver/stepper/landing.h"

// Shares of a step. A remainder below the first is added to the step before it, and one below the
// second shares two even steps with it.
static const double NEGLIGIBLE = 1e-3, SLIVER = 0.25;

static void start(Control *control) {
    control->dt = INFINITY; // it limits only the pieces
}

static double next_stop(const Control *control) {
    return landing_next_stop(control->options, control->grid.origin);
}

static double next_grid_time(const Control *control) {
    double dt = control->options->dt, stop = next_stop(control);
    double t = control->grid.origin + (control->grid.steps + 1) * dt;
    if (stop - t < NEGLIGIBLE * dt)
        return stop;
    return stop - t < SLIVER * dt ? (t - dt + stop) / 2 : t;
}

static Plan plan(Control *control) {
    const History *history = control->history;
    Plan step = landing_approach(history->times[0], control->dt, next_grid_time(control));
    if (fabs(step.dt - control->options->dt) < 4 * PETSC_MACHINE_EPSILON * step.t)
        step.dt = control->options->dt;
    step.order = PetscMin(history_count(history), 2);
    return step;
}

static PetscErrorCode judge(Control *control, Trial *trial, Attempt *attempt, bool *restart) {
    *restart = control_ends_at_jump(control, &trial->plan);
    attempt->accepted = true;
    control->dt = 2 * control->dt < control->options->dt ? 2 * control->dt : INFINITY;
    if (attempt->t == next_stop(control)) {
        control->grid.origin = attempt->t;
        control->grid.steps = 0;
    } else if (attempt->t == next_grid_time(control)) {
        control->grid.steps++;
    }
    return 0;
}

static PetscErrorCode archive_grid(Control *control, const Archive *archive) {
    PetscCall(archive_number(archive, "grid_origin", &control->grid.origin));
    return archive_integer(archive, "grid_steps", &control->grid.steps);
}

const Method method_constant = {start, plan, judge, archive_grid};
