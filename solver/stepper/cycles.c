#include "solver/stepper/cycles.h"

#include "solver/stepper/audit.h"
#include "solver/stepper/leap.h"

enum { MOST_SETBACKS = 2 };
static const double TANGENT_STEP = 0.5;   // in periods
static const double STEP_ACCURACY = 1e-4; // of the tangent
static const double LEAP_SHARE = 0.03;    // of the tolerance, which a leap may be off by
// Data that differ from the last cycle's by this share of their size are still to be switched on.
static const double OTHER_DATA = 0.05;

static PetscErrorCode begin_cycle(Cycles *cycles) {
    const Audit *audit = stepper_audit(cycles->stepper);
    cycles->phase = 0;
    memset(cycles->differences, 0, sizeof cycles->differences);
    PetscCall(yardstick_create(cycles->sizes.system, cycles->sizes.units, &cycles->sizes));
    PetscCall(VecZeroEntries(cycles->mean));
    if (audit)
        PetscCall(VecCopy(audit->errors.states[0], cycles->start_error));
    return VecCopy(stepper_state(cycles->stepper), cycles->start);
}

PetscErrorCode cycles_create(const TimeSpec *options, const Forcing *forcing, Units units,
                             Stepper *stepper, Cycles *cycles) {
    const System *system = stepper_history(stepper)->system;
    *cycles = (Cycles){options, forcing, stepper, .sizes = {system, units}};
    for (int k = 0; k < CYCLE_PHASES; k++)
        PetscCall(VecDuplicate(system->layout, &cycles->phases[k]));
    if (stepper_audit(stepper))
        PetscCall(VecDuplicate(system->layout, &cycles->start_error));
    PetscCall(VecDuplicate(system->layout, &cycles->start));
    PetscCall(VecDuplicate(system->layout, &cycles->mean));
    PetscCall(VecDuplicate(system->layout, &cycles->work));
    return begin_cycle(cycles);
}

PetscErrorCode cycles_release(Cycles *cycles) {
    for (int k = 0; k < CYCLE_PHASES; k++)
        PetscCall(VecDestroy(&cycles->phases[k]));
    PetscCall(VecDestroy(&cycles->start_error));
    PetscCall(VecDestroy(&cycles->start));
    PetscCall(VecDestroy(&cycles->mean));
    return VecDestroy(&cycles->work);
}

PetscErrorCode cycles_archive(Cycles *cycles, const Archive *archive) {
    Cycle *last = &cycles->last;
    PetscCall(archive_integer(archive, "number", &last->number));
    PetscCall(
        archive->numbers(archive->context, "last_differences", last->differences, FIELD_COUNT));
    PetscCall(archive_number(archive, "remaining", &last->remaining));
    PetscCall(archive_integer(archive, "data_repeat", &last->data_repeat));
    PetscCall(archive_integer(archive, "leapt", &last->leapt));
    PetscCall(archive_integer(archive, "between", &cycles->between));
    PetscCall(archive_integer(archive, "setbacks", &cycles->setbacks));
    PetscCall(yardstick_archive(&cycles->sizes, "sizes", archive));
    PetscCall(archive->numbers(archive->context, "differences", cycles->differences, FIELD_COUNT));
    PetscCall(archive_integer(archive, "phase", &cycles->phase));
    for (int k = 0; k < CYCLE_PHASES && (last->number > 0 || k < cycles->phase); k++) {
        char name[32];
        PetscCall(PetscSNPrintf(name, sizeof name, "phase_%d", k));
        PetscCall(archive_vector(archive, name, cycles->phases[k]));
    }
    if (cycles->start_error)
        PetscCall(archive_vector(archive, "start_error", cycles->start_error));
    PetscCall(archive_vector(archive, "start", cycles->start));
    return archive_vector(archive, "mean", cycles->mean);
}

double cycles_difference(const Cycles *cycles) {
    double largest = 0;
    for (int f = 0; f < FIELD_COUNT; f++)
        largest = fmax(largest, cycles->last.differences[f]);
    return largest;
}

bool cycles_have_settled(const Cycles *cycles) {
    return cycles->between && cycles->last.data_repeat &&
           fmax(cycles_difference(cycles), cycles->last.remaining) <=
               cycles->options->cycle_tolerance;
}

// The phases avoid simple fractions of the period, at which data tend to jump.
static double next_phase_time(const Cycles *cycles) {
    return (cycles->last.number + (cycles->phase + M_1_PI * 3) / CYCLE_PHASES) *
           cycles->options->period;
}

static PetscErrorCode pass_phase(Cycles *cycles) {
    const System *system = cycles->sizes.system;
    Vec earlier = cycles->phases[cycles->phase];
    double norms[FIELD_COUNT] = {0};
    PetscCall(stepper_interpolate(cycles->stepper, next_phase_time(cycles), cycles->work));
    if (cycles->last.number > 0) {
        PetscCall(VecAXPY(earlier, -1, cycles->work));
        PetscCall(system->norms(system->context, earlier, norms));
    }
    for (int f = 0; f < system->field_count; f++)
        cycles->differences[f] = fmax(cycles->differences[f], norms[f]);
    cycles->phase++;
    return VecCopy(cycles->work, earlier);
}

static double size_of(const Cycles *cycles, Field field) {
    return fmax(yardstick_dynamic_size(&cycles->sizes, field),
                yardstick_floor(&cycles->sizes, field));
}

// A field that cannot be told from zero has no differences.
static double share_of(const Cycles *cycles, Field field, double norm) {
    double size = yardstick_dynamic_size(&cycles->sizes, field);
    return size + norm <= yardstick_floor(&cycles->sizes, field) ? 0
                                                                 : norm / size_of(cycles, field);
}

static bool data_repeat(const Cycles *cycles, double from) {
    const TimeSpec *options = cycles->options;
    double period = options->period, last = cycles->forcing->end - period;
    return !forcing_find_change(cycles->forcing, from, from + period, period,
                                options->cycle_tolerance) &&
           !forcing_find_change(cycles->forcing, from, last, period, OTHER_DATA);
}

// A leap that turns an element inside out is not made.
static PetscErrorCode can_bear(const Cycles *cycles, const Tangent *tangent, Vec move, bool *can) {
    const System *system = tangent->system;
    Stage stage = {.t = tangent->t, .shift = 1 / tangent->dt, .history = tangent->history};
    Failure failure = {0};
    PetscCall(VecAXPY(move, 1, stepper_state(cycles->stepper)));
    PetscCall(system->residual(system->context, &stage, move, NULL, cycles->start, &failure));
    *can = !failure_occurred(&failure);
    return 0;
}

static PetscErrorCode measure_leap(Cycles *cycles, const Leap *leap) {
    const System *system = cycles->sizes.system;
    double norms[FIELD_COUNT];
    cycles->last.remaining = 0;
    PetscCall(leap_at(leap, 0, cycles->work));
    PetscCall(system->norms(system->context, cycles->work, norms));
    for (int f = 0; f < system->field_count; f++)
        cycles->last.remaining = fmax(cycles->last.remaining, share_of(cycles, f, norms[f]));
    return 0;
}

// The true solution leaps too, by its own drift, so the error does.
static PetscErrorCode leap_error(Cycles *cycles, Leap *leap) {
    Audit *audit = stepper_audit(cycles->stepper);
    Failure failure = {0};
    if (!audit || !audit_is_linear(audit))
        return 0;
    PetscCall(VecAYPX(cycles->start_error, -1, audit->errors.states[0]));
    PetscCall(leap_find(leap, cycles->start_error, LEAP_SHARE * audit->accuracy, &failure));
    return failure_occurred(&failure) ? 0 : leap_apply(leap, &audit->errors, cycles->work);
}

static PetscErrorCode try_leap(Cycles *cycles, const Cycle *before, Leap *leap) {
    Cycle *last = &cycles->last;
    Failure failure = {0};
    PetscCall(VecAYPX(cycles->start, -1, stepper_state(cycles->stepper)));
    PetscCall(
        leap_find(leap, cycles->start, LEAP_SHARE * cycles->options->cycle_tolerance, &failure));
    if (failure_occurred(&failure)) {
        cycles->setbacks++;
        return 0;
    }
    PetscCall(measure_leap(cycles, leap));
    cycles->setbacks += before->leapt && last->remaining > before->remaining &&
                        last->remaining > cycles->options->cycle_tolerance;
    bool wanted = !cycles_have_settled(cycles) && !stepper_finished(cycles->stepper) &&
                  cycles->setbacks < MOST_SETBACKS;
    if (wanted)
        PetscCall(can_bear(cycles, leap->arnoldi.tangent, cycles->work, &wanted));
    last->leapt = wanted;
    if (!wanted)
        return 0;
    PetscCall(leap_apply(leap, stepper_history(cycles->stepper), cycles->work));
    PetscCall(leap_error(cycles, leap));
    return cycles->sizes.system->undamped
               ? leap_balance(leap, stepper_history(cycles->stepper), cycles->work)
               : 0;
}

static PetscErrorCode accelerate(Cycles *cycles, const Cycle *before, double data_t) {
    Tangent tangent = {cycles->sizes.system,
                       stepper_newton(cycles->stepper),
                       cycles->mean,
                       data_t,
                       TANGENT_STEP * cycles->options->period,
                       .accuracy = STEP_ACCURACY};
    for (int f = 0; f < tangent.system->field_count; f++) {
        tangent.sizes[f] = size_of(cycles, f);
        if (tangent.sizes[f] == 0) // nothing has happened
            return 0;
    }
    Leap leap = {.arnoldi = {&tangent}, .period = cycles->options->period};
    PetscCall(tangent_open(&tangent));
    PetscCall(try_leap(cycles, before, &leap));
    PetscCall(arnoldi_release(&leap.arnoldi));
    return tangent_close(&tangent);
}

// Without the equations to go by, differences that fall are taken to go on falling at that rate.
static double extrapolate(const Cycle *before, const Cycle *last) {
    double remaining = 0;
    for (int f = 0; f < FIELD_COUNT; f++)
        if (last->differences[f] < before->differences[f])
            remaining = fmax(remaining, PetscSqr(last->differences[f]) /
                                            (before->differences[f] - last->differences[f]));
    return remaining;
}

static PetscErrorCode end_cycle(Cycles *cycles, double data_t) {
    Cycle before = cycles->last, *last = &cycles->last;
    cycles->between = true;
    *last = (Cycle){before.number + 1,
                    .data_repeat = data_repeat(cycles, before.number * cycles->options->period)};
    for (int f = 0; f < cycles->sizes.system->field_count; f++)
        last->differences[f] =
            before.number ? share_of(cycles, f, cycles->differences[f]) : INFINITY;
    last->remaining = extrapolate(&before, last);
    if (cycles->options->accelerate && last->data_repeat && cycles->setbacks < MOST_SETBACKS)
        PetscCall(accelerate(cycles, &before, data_t));
    return begin_cycle(cycles);
}

PetscErrorCode cycles_prepare_step(Cycles *cycles) {
    if (!cycles->between)
        return 0;
    cycles->between = false;
    return stepper_reopen_audit(cycles->stepper);
}

PetscErrorCode cycles_follow(Cycles *cycles, const Attempt *step, bool *ended) {
    const System *system = cycles->sizes.system;
    const History *history = stepper_history(cycles->stepper);
    double norms[FIELD_COUNT], weight = step->dt / cycles->options->period / 2;
    PetscCall(system->norms(system->context, history->states[0], norms));
    PetscCall(yardstick_add(&cycles->sizes, step->data_t, step->dt, history->states[0], norms,
                            cycles->work));
    PetscCall(VecAXPBYPCZ(cycles->mean, weight, weight, 1, history->states[0], history->states[1]));
    while (cycles->phase < CYCLE_PHASES && next_phase_time(cycles) <= step->t)
        PetscCall(pass_phase(cycles));
    *ended = step->t >= just_before(time_after_cycles(cycles->options, cycles->last.number + 1));
    return *ended ? end_cycle(cycles, step->data_t) : 0;
}
