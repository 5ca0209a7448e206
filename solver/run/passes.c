#include "solver/run/passes.h"

#include <math.h>

#include "proto/base/memory.h"

enum { MOST_PASSES = 4 };
// Shares of the accuracy. A pass that misses it is lost, so the later ones leave more room.
static const double FIRST_AIM = 0.7, LATER_AIM = 0.5;
// An estimate needs small errors to be linear, and large ones to stand out from round-off.
static const double LOOSEST_AIM = 2e-2, TIGHTEST_AIM = 1e-10;
// A pass may take this many times the steps of the first, or more if steps times unknowns stay
// below what takes a minute or two.
static const double MOST_REFINEMENT = 16, LITTLE_WORK = 5e7;
// The error of a vibration does not fall until it is resolved, so a timid pass would be wasted.
static const double BOLD_GAIN = 6;
static const double LEAST_GAIN = 1.3; // of a pass over the one before
// A periodic run of unknown length shares its accuracy out as if it were this long.
static const double REMEMBERED_CYCLES = 3;

static Units units_of(const Spec *spec, const Domain *domain) {
    const TimeSpec *time = &spec->time;
    Units units = {spec->fluid.density, domain->kinematic_viscosity,
                   .duration = time->period > 0 ? REMEMBERED_CYCLES * time->period : time->end};
    for (int k = 0; k < mesh_simplex(domain->mesh)->dimension; k++)
        units.length = fmax(units.length, domain->whole.box.high[k] - domain->whole.box.low[k]);
    return units;
}

void passes_prepare(Passes *passes, const Spec *spec, const Domain *domain,
                    const Forcing *forcing) {
    TimeSpec *options = &passes->options;
    *options = spec->time;
    passes->units = units_of(spec, domain);
    if (options->accuracy == 0)
        return;
    passes->number = 1;
    passes->unknowns = (double)domain->unknowns;
    passes->survey = survey_create(forcing, options->breakpoints, options->breakpoint_count);
    options->breakpoints = passes->survey.breakpoints;
    options->breakpoint_count = passes->survey.breakpoint_count;
    passes->goal =
        (Goal){.aim = PetscClipInterval(FIRST_AIM * options->accuracy, TIGHTEST_AIM, LOOSEST_AIM),
               .refinement = 1,
               .units = passes->units,
               .survey = &passes->survey};
    for (size_t b = 0; b < spec->boundary_count; b++)
        passes->goal.pressure_has_memory |= spec->boundaries[b].kind == BOUNDARY_WINDKESSEL;
}

void passes_release(Passes *passes) {
    survey_release(&passes->survey);
}

PetscErrorCode passes_archive(Passes *passes, const Archive *archive) {
    if (passes->number == 0)
        return 0;
    PetscCall(archive_integer(archive, "number", &passes->number));
    PetscCall(archive_number(archive, "aim", &passes->goal.aim));
    PetscCall(archive_number(archive, "refinement", &passes->goal.refinement));
    PetscCall(archive->numbers(archive->context, "sizes", passes->goal.sizes, FIELD_COUNT));
    PetscCall(archive_number(archive, "earlier_error", &passes->earlier_error));
    return archive_number(archive, "first_steps", &passes->first_steps);
}

static Field worst_field(const Audit *audit) {
    Field worst = FIELD_VELOCITY;
    for (Field f = 0; f < FIELD_COUNT; f++) // one that the job lacks is zero
        worst = audit_error(audit, f) > audit_error(audit, worst) ? f : worst;
    return worst;
}

static double worst_error(const Audit *audit) {
    return audit_error(audit, worst_field(audit));
}

// How many times smaller the next pass should make the error. If a pass failed only by expecting
// too large a field, knowing the sizes is enough.
static double gain_wanted(const Passes *passes, const Audit *audit) {
    double accuracy = passes->options.accuracy;
    if (audit->felt <= accuracy && passes->number == 1)
        return fmax(1, audit->felt / (LATER_AIM * accuracy));
    double least = passes->number > 1 || audit->errors.system->undamped ? BOLD_GAIN : 1;
    return fmax(least, worst_error(audit) / (LATER_AIM * accuracy));
}

static double refinement_wanted(const Passes *passes, const Audit *audit) {
    return pow(gain_wanted(passes, audit), 1 / fmax(2, (double)audit->order_sum / audit->steps));
}

Verdict passes_judge(const Passes *passes, const Stepper *stepper) {
    const TimeSpec *options = &passes->options;
    const Audit *audit = stepper_audit(stepper);
    if (!audit || worst_error(audit) <= options->accuracy)
        return VERDICT_MET;
    double steps = audit->steps * refinement_wanted(passes, audit);
    double first = passes->number > 1 ? passes->first_steps : audit->steps;
    double affordable = fmax(MOST_REFINEMENT * first, LITTLE_WORK / passes->unknowns);
    if (!(steps <= fmin(options->end / options->dt_min, affordable)))
        return worst_error(audit) > 1 ? VERDICT_RUNAWAY : VERDICT_TOO_DEAR;
    bool stalled = passes->number > 2 && LEAST_GAIN * worst_error(audit) > passes->earlier_error;
    if (stalled || passes->number == MOST_PASSES || passes->goal.aim <= TIGHTEST_AIM)
        return VERDICT_NO_GAIN;
    return VERDICT_REPEAT;
}

void passes_advance(Passes *passes, const Stepper *stepper) {
    const Audit *audit = stepper_audit(stepper);
    Goal *goal = &passes->goal;
    passes->earlier_error = worst_error(audit);
    if (passes->number++ == 1)
        passes->first_steps = audit->steps;
    goal->refinement *= refinement_wanted(passes, audit);
    goal->aim = fmax(goal->aim / gain_wanted(passes, audit), TIGHTEST_AIM);
    for (int f = 0; f < audit->errors.system->field_count; f++)
        goal->sizes[f] = outlook_lasting_size(&audit->outlook, f);
}

static void warn_of_impulse(const Passes *passes, double error, Journal *journal) {
    for (size_t i = 0; i < passes->survey.breakpoint_count; i++) {
        const Signal *culprit = NULL;
        double t = passes->survey.breakpoints[i];
        if (t == passes->options.end ||
            forcing_break(passes->survey.forcing, t, &culprit) != BREAK_IMPULSE)
            continue;
        journal_warn(journal, "accuracy_not_met",
                     "The accuracy of %g holds only until t = %.6g, where the motion of \"%s\" "
                     "jumps. The true pressure is infinite at that instant, and the results leave "
                     "this impulse out. Apart from it, the run reached %.2g. Spread the jump over "
                     "a short ramp to see its pressure.",
                     passes->options.accuracy, t, culprit->name, error);
        return;
    }
}

static const char *explain(Verdict verdict) {
    if (verdict == VERDICT_RUNAWAY)
        return "Errors grow as large as the solution, as they do in a chaotic flow. Later results "
               "are of use as statistics, but not moment by moment; for those, end the run earlier";
    if (verdict == VERDICT_TOO_DEAR)
        return "It would take too many steps: the flow may be unstable, or a solid may be ringing. "
               "Ask for less, end the run earlier, smooth the loads, or lower `dt_min`";
    return "Shorter steps no longer help, because of round-off or of data that are not smooth. Ask "
           "for less, or smooth the data";
}

void passes_warn(const Passes *passes, const Stepper *stepper, Journal *journal) {
    const Audit *audit = stepper_audit(stepper);
    if (!audit)
        return;
    Verdict verdict = passes_judge(passes, stepper);
    if (verdict == VERDICT_MET) {
        warn_of_impulse(passes, worst_error(audit), journal);
        return;
    }
    journal_warn(journal, "accuracy_not_met",
                 "The accuracy of %g holds only until t = %.6g. Over the whole run the %s reached "
                 "%.2g, after %d pass%s. %s.",
                 passes->options.accuracy, audit->within_until, field_name(worst_field(audit)),
                 fmin(1, worst_error(audit)), passes->number, passes->number > 1 ? "es" : "",
                 explain(verdict));
}
