#include "solver/run/advice.h"

#include "proto/base/memory.h"
#include "solver/algebra/krylov.h"

// A kink or a jump in the data forces up to four steps in a row, and the step soon grows again.
enum { STRAIN_OF_FORCED_STEP = 5, STRAIN_LIMIT = 30 };
static const double NOTICEABLE_CHANGE = 0.02; // of the initial velocity
static const double TURBULENT_REYNOLDS = 5e4;

#define BACKFLOW_ADVICE                                                                            \
    "Fluid is entering through the outlet \"%s\", which often makes a flow blow up. Add "          \
    "\"backflow\": true to that boundary, or move it further downstream."

static const char *describe_jolt(BoundaryKind kind) {
    if (boundary_gives_velocity(kind))
        return "its velocity disagrees with the initial velocity. The run starts from the flow "
               "that "
               "this jolt sets up at once, whose first pressures depend on the mesh. Ramp the "
               "boundary value up from zero, or set `initial`";
    if (kind == BOUNDARY_DISPLACEMENT)
        return "its displacement disagrees with the initial displacement, so the solid will ring "
               "and force tiny steps. Ramp the boundary value up from zero, or set `initial`";
    return "its load strikes an unstressed solid, which will ring and force tiny steps. Ramp the "
           "load up from zero, or give pressures relative to the one at rest (the diastolic, say)";
}

void advice_on_start(const Advice *advice, const BoundarySpec *impulsive, double change) {
    if (impulsive)
        journal_warn(advice->journal, "impulsive_start",
                     "The start is impulsive on \"%s\": at t = 0 %s.", impulsive->name,
                     describe_jolt(impulsive->kind));
    if (isnan(change))
        journal_warn(advice->journal, "unsettled_start",
                     "The flow just after the start could not be solved for, so the first steps "
                     "may show a false spike of pressure. Ramp the boundary values up from zero.");
    bool explained = impulsive && boundary_gives_velocity(impulsive->kind);
    if (change > NOTICEABLE_CHANGE && advice->spec->initial.velocity[0] && !explained)
        journal_warn(advice->journal, "divergent_initial",
                     "The initial velocity has divergence, which an incompressible fluid cannot. "
                     "The run starts from the nearest field that has none, which differs from it "
                     "by %.2g %%. Check `initial.velocity`, or refine the mesh where it varies.",
                     100 * change);
}

static void look_for_leak(Advice *advice, double t) {
    Leak leak = model_leak(advice->model);
    if (leak.share <= LEAK_NEGLIGIBLE)
        return;
    journal_warn(advice->journal, "net_inflow",
                 "At t = %.6g the velocity boundaries give a closed domain a net %s of %.2g %% of "
                 "its flow, which is spread evenly over the fluid as a %s; look at \"%s\". Balance "
                 "inflow and outflow, or make one boundary a `pressure` outlet.",
                 t, leak.inflow > 0 ? "inflow" : "outflow", 100 * leak.share,
                 leak.inflow > 0 ? "sink" : "source", leak.boundary);
    advice->warned_of_leak = true;
}

// Steps hold the pressure to its norm without the background, which may be more than was asked.
static double ratio_as_asked(const TimeSpec *time, const Attempt *attempt) {
    double ratio = 0;
    for (int f = 0; f < FIELD_COUNT; f++)
        ratio =
            fmax(ratio, attempt->estimate.errors[f] /
                            (time->tolerance[f] + time->relative_tolerance * attempt->norms[f]));
    return fmin(ratio, attempt->estimate.ratio);
}

static int strain_after(int strain, const TimeSpec *time, const Attempt *attempt) {
    double ratio = ratio_as_asked(time, attempt);
    if (attempt->forced && ratio >= 1)
        return strain + STRAIN_OF_FORCED_STEP;
    bool stuck = attempt->dt < 2 * time->dt_min && ratio > 0.3;
    return stuck ? strain + 1 : 0;
}

static void warn_of_tolerance(const Advice *advice, const Attempt *attempt) {
    const TimeSpec *time = &advice->spec->time;
    const Estimate *estimate = &attempt->estimate;
    Field field = estimate->limiting;
    journal_warn(
        advice->journal, "tolerance_unreachable",
        "The tolerance for %s %s: at t = %.6g its error is %.2g where %.2g is allowed, "
        "with dt = %.2g and dt_min = %.2g. The field's norm is %.2g. %s, or raise this "
        "field's `tolerance`, or lower `dt_min`.",
        field_name(field),
        estimate->ratio > 1 ? "cannot be met" : "is met only with steps near dt_min", attempt->t,
        estimate->errors[field], estimate->errors[field] / estimate->ratio, attempt->dt,
        time->dt_min, attempt->norms[field],
        time->relative_tolerance > 0
            ? "Raise `relative_tolerance`"
            : "Set `relative_tolerance` (1e-4, say) so that errors count against that norm");
}

static void add_sentences(Failure *failure, const char *text) {
    Failure plain = *failure;
    size_t length = strlen(plain.message);
    const char *full_stop = length > 0 && plain.message[length - 1] == '.' ? "" : ".";
    failure_set(failure, plain.kind, plain.code, "%s%s %s", plain.message, full_stop, text);
}

// In place of the usual advice, since no finer mesh or smaller step would help.
static void blame_units(const Advice *advice, Failure *failure, double t) {
    json_t *figures = domain_describe(advice->domain, advice->spec), *length;
    size_t axis = 0;
    double extent = 0;
    json_array_foreach(json_object_get(figures, "extent"), axis, length) {
        extent = fmax(extent, json_number_value(length));
    }
    json_decref(figures);
    failure_set(failure, FAILURE_FATAL, "newton_failed",
                "Newton's method did not converge at t = %.6g. The likely cause is a Reynolds "
                "number of %.2g: the mesh's extent is %g, and the prescribed speed reaches %.3g. "
                "If the mesh is drawn in millimetres and the job is in metres, add \"scale\": "
                "0.001 to `mesh`. Otherwise check the units of the viscosity and the velocities",
                t, advice->domain->reynolds, extent, advice->domain->max_speed);
}

static PetscErrorCode look_for_backflow(Advice *advice, Failure *failure, Vec state) {
    const BoundarySpec *outlet = NULL;
    PetscCall(model_find_backflow(advice->model, state, &outlet));
    if (!outlet)
        return 0;
    if (!advice->warned_of_backflow)
        journal_warn(advice->journal, "backflow", BACKFLOW_ADVICE, outlet->name);
    advice->warned_of_backflow = true;
    if (failure->kind == FAILURE_FATAL) {
        char *text = memory_format(BACKFLOW_ADVICE, outlet->name);
        add_sentences(failure, text);
        free(text);
    }
    return 0;
}

// The other failures name their own cause.
static bool may_be_blow_up(const Failure *failure) {
    return krylov_stalled(failure) ||
           (failure_occurred(failure) && strcmp(failure->code, "newton_failed") == 0);
}

static PetscErrorCode inspect(Advice *advice, double t, Vec state) {
    Warnings found = {0};
    PetscErrorCode error = model_inspect(advice->model, t, state, &found);
    journal_warn_all(advice->journal, &found);
    for (size_t i = 0; i < found.count; i++)
        advice->warned_of_inlet |= strcmp(found.items[i].code, "unstable_inlet") == 0;
    warnings_clear(&found);
    return error;
}

PetscErrorCode advice_on_attempt(Advice *advice, Attempt *attempt, Vec state) {
    const TimeSpec *time = &advice->spec->time;
    bool in_trouble = may_be_blow_up(&attempt->failure);
    if (attempt->accepted && !advice->warned_of_leak)
        look_for_leak(advice, attempt->t);
    if (attempt->accepted)
        PetscCall(inspect(advice, attempt->data_t, state));
    if (attempt->accepted && attempt->estimate.present && time->dt == 0 && time->accuracy == 0)
        advice->strain = strain_after(advice->strain, time, attempt);
    if (advice->strain >= STRAIN_LIMIT && !advice->warned_of_tolerance) {
        warn_of_tolerance(advice, attempt);
        advice->warned_of_tolerance = in_trouble = true;
    }
    if (advice->domain->reynolds > TURBULENT_REYNOLDS) {
        if (attempt->failure.kind == FAILURE_FATAL && may_be_blow_up(&attempt->failure))
            blame_units(advice, &attempt->failure, attempt->t);
        return 0;
    }
    if (advice->warned_of_inlet && attempt->failure.kind == FAILURE_FATAL &&
        may_be_blow_up(&attempt->failure)) {
        failure_set(&attempt->failure, FAILURE_FATAL, "newton_failed",
                    "Newton's method did not converge at t = %.6g. See the warning unstable_inlet.",
                    attempt->t);
        return 0;
    }
    if (in_trouble)
        PetscCall(look_for_backflow(advice, &attempt->failure, state));
    if (attempt->failure.kind == FAILURE_FATAL && may_be_blow_up(&attempt->failure) &&
        !advice->spec->fluid.stabilised)
        add_sentences(&attempt->failure, "If the mesh does not quite resolve the flow, "
                                         "\"stabilisation\": true in `fluid` may help.");
    return 0;
}

PetscErrorCode advice_archive(Advice *advice, const Archive *archive) {
    PetscCall(archive_integer(archive, "strain", &advice->strain));
    PetscCall(archive_integer(archive, "warned_of_tolerance", &advice->warned_of_tolerance));
    PetscCall(archive_integer(archive, "warned_of_inlet", &advice->warned_of_inlet));
    PetscCall(archive_integer(archive, "warned_of_leak", &advice->warned_of_leak));
    return archive_integer(archive, "warned_of_backflow", &advice->warned_of_backflow);
}
