// The error E obeys the linearised equations, driven by what a formula of higher order makes of the
// computed solution U. With the weights ξ of a stable formula, one linear solve a step gives it:
//
//     J E = -R(t, U, rate of higher order + Σ_{j ≥ 1} ξ_j E_j)
//
// The residual also holds what Newton's method has left, so E accounts for that too.
#include "solver/stepper/audit.h"

#include <math.h>

#include "solver/algebra/anderson.h"

// Higher orders sustain a flow's weakly damped modes, and no step control would stop them in E.
enum { HIGHEST_CARRYING_ORDER = 3 };
// Shares of the aim: the most for the pressure's local error, which seldom adds up, and the
// others'.
static const double PRESSURE_SHARE = 0.3, LARGEST_SHARE = 0.2;
// The least share of step n is SERIES_SHARE / (SERIES_START + n), whose sum hardly grows.
static const double SERIES_SHARE = 0.3, SERIES_START = 20;
// Persistence is taken as 1 until errors reach this share of the aim, and stays within these.
static const double PRIOR = 0.05, LEAST_PERSISTENCE = 0.02, MOST_PERSISTENCE = 10;
static const double OVERRUN = 1.5;     // of the aim: an error that shorter steps can no longer save
static const double NEGLIGIBLE = 0.05; // of an error that has been amplified
static const double CARRYING_SHARE = 0.5; // of the allowed error, which solving for E may leave
static const double RUNAWAY = 1e6;        // a relative error that is not worth following further
// Shares of a field's floor: the least error worth asking for; and for a field below the floor,
// what iterations and steps are allowed. The noise of the former must not limit the latter.
static const double ROUND_OFF = 1e-5, ZERO_ITERATION = 1e-2, ZERO_STEP = 0.3;

PetscErrorCode audit_create(const Trial *trial, const Goal *goal, Audit *audit) {
    const System *system = trial->history->system;
    *audit = (Audit){.goal = goal, .accuracy = trial->options->accuracy};
    PetscCall(VecDuplicate(system->layout, &audit->next));
    PetscCall(VecZeroEntries(audit->next));
    PetscCall(history_create(system, audit->next, &audit->errors));
    PetscCall(outlook_create(system, goal->survey, goal->units, &audit->outlook));
    return PetscArraycpy(audit->outlook.foreseen, goal->sizes, FIELD_COUNT);
}

PetscErrorCode audit_release(Audit *audit) {
    PetscCall(VecDestroy(&audit->next));
    return history_release(&audit->errors);
}

PetscErrorCode audit_archive(Audit *audit, const Archive *archive) {
    PetscCall(outlook_archive(&audit->outlook, archive));
    PetscCall(archive->numbers(archive->context, "peaks", audit->peaks, FIELD_COUNT));
    PetscCall(archive_number(archive, "spent", &audit->spent));
    PetscCall(archive_number(archive, "kept", &audit->kept));
    PetscCall(archive_number(archive, "amplified", &audit->amplified));
    PetscCall(archive_number(archive, "felt", &audit->felt));
    PetscCall(archive_number(archive, "within_until", &audit->within_until));
    PetscCall(archive_integer(archive, "steps", &audit->steps));
    PetscCall(archive_integer(archive, "order_sum", &audit->order_sum));
    return history_archive(&audit->errors, archive);
}

PetscErrorCode audit_start(Audit *audit, const Trial *trial, bool jolted) {
    PetscCall(outlook_start(&audit->outlook, trial, jolted));
    // A start sets a solid ringing at every frequency, which is dear to follow needlessly well.
    bool needs_sizes = audit->steps == 0 && audit->errors.system->undamped &&
                       audit->goal->sizes[FIELD_VELOCITY] == 0;
    return needs_sizes ? outlook_glimpse(&audit->outlook, trial) : 0;
}

PetscErrorCode audit_reopen(Audit *audit, const Trial *trial) {
    Outlook past = audit->outlook;
    PetscCall(outlook_create(past.all.system, past.survey, past.all.units, &audit->outlook));
    for (int f = 0; f < past.all.system->field_count; f++) {
        audit->outlook.foreseen[f] = outlook_lasting_size(&past, f);
        audit->peaks[f] = isfinite(audit->peaks[f]) ? 0 : INFINITY;
    }
    audit->felt = 0;
    return outlook_start(&audit->outlook, trial, false);
}

double audit_aim(const Audit *audit) {
    return fmax(audit->goal->aim, NEGLIGIBLE * fmin(audit->amplified, audit->accuracy));
}

double audit_refinement(const Audit *audit) {
    return fmax(1, audit->goal->refinement * cbrt(audit->goal->aim / audit_aim(audit)));
}

// The share of the local errors that lasts: below 1 where the flow forgets, above where it is
// unstable.
static double persistence(const Audit *audit) {
    double aim = audit->goal->aim, most = audit->kept > OVERRUN * aim ? 1 : MOST_PERSISTENCE;
    double seen = (audit->kept + PRIOR * aim) / (audit->spent + PRIOR * aim);
    return PetscClipInterval(seen, LEAST_PERSISTENCE, most);
}

// A step's share of the aim is its share of the run, unless that would starve a short, busy part.
static double share_of_step(const Audit *audit, const Plan *plan, Field field) {
    double share =
        fmax(plan->dt / audit->goal->units.duration, SERIES_SHARE / (SERIES_START + audit->steps));
    if (field == FIELD_PRESSURE)
        return audit->goal->pressure_has_memory ? fmin(2 * share, PRESSURE_SHARE) : PRESSURE_SHARE;
    return fmin(share / persistence(audit), LARGEST_SHARE);
}

static void allow(const Audit *audit, const Outlook *outlook, const Plan *plan, double if_zero,
                  double allowed[FIELD_COUNT]) {
    for (int f = 0; f < audit->errors.system->field_count; f++) {
        double size = outlook_size(outlook, f), floor = outlook_floor(outlook, f);
        allowed[f] = size <= floor ? if_zero * floor
                                   : fmax(audit_aim(audit) * share_of_step(audit, plan, f) * size,
                                          ROUND_OFF * floor);
    }
}

void audit_allowance(const Audit *audit, const Plan *plan, double allowed[FIELD_COUNT]) {
    allow(audit, &audit->outlook, plan, ZERO_ITERATION, allowed);
}

PetscErrorCode audit_allow(Audit *audit, Trial *trial) {
    audit->tried = audit->outlook;
    PetscCall(outlook_add(&audit->tried, trial));
    allow(audit, &audit->tried, &trial->plan, ZERO_STEP, trial->allowed);
    return 0;
}

// An undamped mode that has drifted by a whole period is no further off than twice its amplitude,
// but an error carried by the solution's own formula is in resonance with it and grows for ever.
// Another blend drifts at another rate, so the error levels off as it should.
static double carrying_blend(const Plan *plan, const System *system) {
    if (plan->order != 2 || !system->undamped)
        return plan->blend;
    return plan->blend > 0 ? plan->blend / 2 : HALF_ERROR_BLEND;
}

PetscErrorCode audit_carry(Audit *audit, Trial *trial, bool *carried) {
    const Plan *plan = &trial->plan;
    History *errors = &audit->errors;
    errors->steps = trial->history->steps;
    *carried = true;
    if (audit->kept > RUNAWAY)
        return VecCopy(errors->states[0], audit->next);
    Stage own = {.history = trial->work}, *stage = &trial->higher;
    PetscCall(history_blended_formula(errors, PetscMin(plan->order, HIGHEST_CARRYING_ORDER),
                                      carrying_blend(plan, errors->system), plan->t, &own));
    PetscCall(
        VecAXPBYPCZ(stage->history, stage->shift - own.shift, 1, 1, trial->state, own.history));
    stage->shift = own.shift;

    Accuracy accuracy = {.audited = true};
    Failure failure;
    for (int f = 0; f < FIELD_COUNT; f++)
        accuracy.absolute[f] =
            CARRYING_SHARE * fmax(1, audit->kept / audit_aim(audit)) * trial->allowed[f];
    PetscCall(history_predict(errors, plan->t, audit->next));
    PetscCall(newton_correct(trial->newton, stage, &accuracy, trial->state, audit->next, &failure));
    *carried = !failure_occurred(&failure);
    return 0;
}

double audit_error(const Audit *audit, Field field) {
    const Yardstick *sizes = &audit->outlook.all;
    double size = yardstick_size(sizes, field), floor = yardstick_floor(sizes, field);
    return size + audit->peaks[field] <= floor ? 0 : audit->peaks[field] / fmax(size, floor);
}

double audit_running_error(const Audit *audit, Field field) {
    return fmin(audit_error(audit, field),
                audit->peaks[field] / outlook_size(&audit->outlook, field));
}

bool audit_is_linear(const Audit *audit) {
    return audit->kept < 1;
}

static PetscErrorCode enter_errors(Audit *audit, const Trial *trial, const Estimate *estimate,
                                   const double between[FIELD_COUNT]) {
    const System *system = audit->errors.system;
    double norms[FIELD_COUNT], older[FIELD_COUNT], local = 0;
    PetscCall(system->norms(system->context, audit->next, norms));
    PetscCall(VecWAXPY(trial->work, -1, trial->correction, audit->next));
    PetscCall(anderson_measure(system, trial->work, older));
    for (int f = 0; f < system->field_count; f++) {
        double size = outlook_size(&audit->outlook, f), error = norms[f] + between[f];
        audit->peaks[f] = fmax(audit->peaks[f], error);
        if (size <= outlook_floor(&audit->outlook, f))
            continue;
        // The pressure's local error is only roughly known, and must not pass for an older one.
        double margin = f == FIELD_PRESSURE ? PRESSURE_SHARE * audit_aim(audit) : 0;
        audit->kept = fmax(audit->kept, older[f] / size - margin);
        audit->felt = fmax(audit->felt, error / size);
        if (f == FIELD_PRESSURE)
            continue;
        audit->amplified = fmax(audit->amplified, older[f] / size);
        local = fmax(local, estimate->errors[f] / size);
    }
    audit->spent += local;
    return 0;
}

PetscErrorCode audit_accept(Audit *audit, const Trial *trial, const Estimate *estimate,
                            const double between[FIELD_COUNT], bool carried) {
    bool within = true;
    audit->outlook = audit->tried;
    if (carried)
        PetscCall(enter_errors(audit, trial, estimate, between));
    else
        PetscCall(VecZeroEntries(audit->next));
    for (int f = 0; f < audit->errors.system->field_count; f++) {
        if (!carried)
            audit->peaks[f] = audit->kept = audit->felt = INFINITY;
        within &= audit_running_error(audit, f) <= audit->accuracy;
    }
    // A field that grows later can make up for an early error.
    audit->within_until = within ? trial->plan.t : audit->within_until;
    audit->steps++;
    audit->order_sum += trial->plan.order;
    return history_push(&audit->errors, trial->plan.t, trial->plan.order, &audit->next);
}
