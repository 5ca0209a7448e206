#include "solver/run/steady.h"

#include "proto/job/json_text.h"
#include "solver/stepper/search.h"
#include "solver/stepper/stability.h"

enum { MOST_ESCAPES = 3 };
// The first step, as a share of the time to cross the domain; or to diffuse across it, if no
// boundary gives a speed.
static const double OF_CROSSING = 0.02, OF_DIFFUSION = 2e-5;
static const double STILL = 1e-6; // of the data's size
// Away from an unstable solution: the push, over the flow; and the steps, in times of growth.
static const double PUSH = 0.03, ESCAPE_STEP = 0.5;

struct Steady {
    const TimeSpec *options;
    const Model *model;
    Stepper *stepper;
    Journal *journal;
    Units units;
    double breadth;
    Search search;
    Stability stability;
    int checking; // `stability` is open
    int verdict;  // a StabilityVerdict
    int iterations, escapes;
    double rate[2]; // of a mode that grows: real and imaginary
};

PetscErrorCode steady_create(const Spec *spec, const Domain *domain, const Model *model,
                             Units units, Stepper *stepper, Journal *journal, Steady **steady) {
    double diffusion = PetscSqr(units.length) / units.kinematic_viscosity;
    units.duration = domain->max_speed > 0
                         ? OF_CROSSING / (domain->max_speed / units.length + 1 / diffusion)
                         : OF_DIFFUSION * diffusion;
    PetscCall(PetscNew(steady));
    Steady *made = *steady;
    made->options = &spec->time;
    made->model = model;
    made->stepper = stepper;
    made->journal = journal;
    made->units = units;
    made->breadth = INFINITY;
    for (int k = 0; k < mesh_simplex(domain->mesh)->dimension; k++)
        made->breadth = fmin(made->breadth, domain->whole.box.high[k] - domain->whole.box.low[k]);
    return search_create(model_system(model), stepper_newton(stepper), units, spec->time.end,
                         stepper_state(stepper), &made->search);
}

PetscErrorCode steady_destroy(Steady **steady) {
    if (!*steady)
        return 0;
    PetscCall(stability_close(&(*steady)->stability));
    PetscCall(search_release(&(*steady)->search));
    return PetscFree(*steady);
}

static PetscErrorCode begin_check(Steady *steady) {
    const Search *search = &steady->search;
    steady->checking = true;
    return stability_open(search->sizes.system, search->newton, steady->units, steady->breadth,
                          search->t, search->state, &steady->stability);
}

PetscErrorCode steady_archive(Steady *steady, const Archive *archive) {
    PetscCall(archive_integer(archive, "iterations", &steady->iterations));
    PetscCall(archive_integer(archive, "escapes", &steady->escapes));
    PetscCall(archive_integer(archive, "verdict", &steady->verdict));
    PetscCall(archive->numbers(archive->context, "rate", steady->rate, 2));
    PetscCall(archive_integer(archive, "checking", &steady->checking));
    PetscCall(search_archive(&steady->search, archive));
    if (steady->checking && archive->loading)
        PetscCall(begin_check(steady));
    return steady->checking ? stability_archive(&steady->stability, archive) : 0;
}

void steady_check_problem(const Forcing *forcing, bool traps_fluid, Failure *failure) {
    if (traps_fluid)
        failure_set(failure, FAILURE_FATAL, "no_steady_state",
                    "The steady equations do not fix the pressure of fluid that a solid bounds and "
                    "that has no open boundary: it depends on the volume that was trapped. Run the "
                    "job in time, with an `end` in place of `steady`, or give that fluid an outlet "
                    "with a `pressure`.");
    double end = forcing->end;
    const Signal *restless = forcing_find_change(forcing, end / M_PI, end / 2, end / 2, STILL);
    if (!restless)
        return;
    failure_set(failure, FAILURE_FATAL, "no_steady_state",
                "There is no steady state, since %s%s%s never stops changing with t. Give it a "
                "value that settles, or a `period` in place of `steady`.",
                restless->name ? "the value on \"" : "the body force",
                restless->name ? restless->name : "", restless->name ? "\"" : "");
}

// A mode that grows without oscillating leads to another steady state, as where a jet leans to one
// side of a symmetric channel.
static PetscErrorCode escape(Steady *steady) {
    Search *search = &steady->search;
    steady->escapes++;
    steady->verdict = STABILITY_OPEN;
    PetscCall(stability_mode(&steady->stability, search->trial));
    PetscCall(VecAXPY(search->state, PUSH, search->trial));
    search_restart(search, ESCAPE_STEP / steady->rate[0]);
    return 0;
}

static PetscErrorCode check(Steady *steady, json_t *fields) {
    Stability *stability = &steady->stability;
    if (!steady->checking)
        PetscCall(begin_check(steady));
    PetscCall(stability_advance(stability));
    json_object_set_new(fields, "doubt", json_real_or_null(stability_doubt(stability)));
    steady->verdict = (int)stability->verdict;
    if (steady->verdict == STABILITY_OPEN)
        return 0;
    steady->rate[0] = creal(stability->rate);
    steady->rate[1] = cimag(stability->rate);
    if (steady->verdict == STABILITY_UNSTABLE && steady->rate[1] == 0 &&
        steady->escapes < MOST_ESCAPES)
        PetscCall(escape(steady));
    steady->checking = false;
    return stability_close(stability);
}

static PetscErrorCode search(Steady *steady, json_t *fields, Failure *failure) {
    Failure setback = {0};
    PetscCall(VecCopy(steady->search.state, steady->search.trial));
    PetscCall(model_halt_solid(steady->model, steady->search.trial));
    PetscCall(search_advance(&steady->search, &setback));
    json_object_set_new(
        fields, "change",
        json_real_or_null(failure_occurred(&setback) ? NAN : steady->search.change));
    if (setback.kind == FAILURE_FATAL)
        *failure = setback;
    return 0;
}

static void report_instability(const Steady *steady, Failure *failure) {
    char motion[64] = "";
    if (steady->rate[1] != 0)
        snprintf(motion, sizeof motion, " and oscillates with a period of %.3g",
                 2 * M_PI / fabs(steady->rate[1]));
    failure_set(failure, FAILURE_FATAL, "no_steady_state",
                "There is no steady state that this flow would keep. The steady equations have a "
                "solution, which the results hold, but it is unstable: a disturbance doubles in a "
                "time of %.3g%s. Run the job in time, with an `end` in place of `steady`; or, if "
                "the unstable solution is what you want, add \"check_stability\": false.",
                M_LN2 / steady->rate[0], motion);
}

PetscErrorCode steady_advance(Steady *steady, const Tally *tally, Attempt *step, Failure *failure) {
    bool searching = !search_has_converged(&steady->search);
    json_t *fields = json_pack("{si ss}", "iteration", ++steady->iterations, "stage",
                               searching ? "search" : "stability");
    PetscCall(searching ? search(steady, fields, failure) : check(steady, fields));
    json_object_set_new(fields, "wall_seconds",
                        json_real(round(tally_wall_seconds(tally) * 1e6) / 1e6));
    journal_event(steady->journal, "iteration", fields);
    *step = (Attempt){0};
    if (!search_has_converged(&steady->search) ||
        (steady->options->check_stability && steady->verdict == STABILITY_OPEN))
        return 0;
    if (steady->verdict == STABILITY_UNDECIDED)
        journal_warn(steady->journal, "stability_undecided",
                     "The results solve the steady equations, but it could not be decided whether "
                     "the flow would keep them. Run the job in time, with an `end` in place of "
                     "`steady`, to see whether it settles.");
    steady_recall_failure(steady, failure);
    return stepper_arrive(steady->stepper, steady->search.state, step);
}

void steady_recall_failure(const Steady *steady, Failure *failure) {
    if (steady->verdict == STABILITY_UNSTABLE)
        report_instability(steady, failure);
}

json_t *steady_summary(const Steady *steady) {
    const char *stability = steady->verdict == STABILITY_OPEN     ? "unchecked"
                            : steady->verdict == STABILITY_STABLE ? "stable"
                                                                  : "undecided";
    return json_pack("{si sf ss}", "iterations", steady->iterations, "change",
                     steady->search.change, "stability", stability);
}
