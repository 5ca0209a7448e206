#include "solver/algebra/newton.h"

#include <math.h>

#include "solver/algebra/anderson.h"
#include "solver/algebra/kept.h"
#include "solver/algebra/krylov.h"
#include "solver/algebra/phase.h"

enum { MAX_REFACTORINGS = 6 }; // in one solve
// Round-off is looked for once some field has settled this far, and may be this many times what one
// sample of it shows.
static const double SETTLED = 1e-10, NOISE_MARGIN = 10;
// Anderson's method starts over on the same factors if its last round gained this much.
static const double GOOD_ROUND = 30;
// Updates may grow for a while before they shrink, since the factors leave out the mesh's motion.
static const double DIVERGENCE = 10;
// What is left after an update is taken as this many times the update times its rate. Rates are
// erratic, and extrapolation magnifies what is left, for ever if the system does not damp it.
static const double SAFETY = 30, UNDAMPED_SAFETY = 300;
static const double KRYLOV_SAFETY_SHARE = 0.1; // of those: it bounds what it leaves
// Without that margin, a single iteration on a rate that flatters it lets the noise grow, and steps
// shrink in vain.
static const double LEAST_TRUSTED_RATE = 0.15;
// A Krylov method cuts an error by at most the first, and leaves the second of the accuracy in
// doubt.
static const double BEST_REDUCTION = 1e-4, MOST_DOUBT = 0.5;
// The nonlinear terms spoil about this share of an update, times its size relative to the state.
static const double NONLINEARITY = 0.1, MOST_SPOILT = 0.01;
static const double SPURIOUS = 0.03; // a rough flow of which less than this share is left

// How fast the iteration contracted when that was last seen, so that a solve may end after one.
typedef struct {
    double rate, shift;
} Contraction;

struct Newton {
    const System *system;
    Kept kept;
    Contraction contractions[2]; // of solves and of corrections
    NewtonWork work;
    int effort; // of the present solve, in the unit of FACTOR_COST
    Anderson anderson;
    Vec residual, excess, guess, jiggled;
    Krylov *krylov; // NULL unless the factors are rough
    Vec refined;    // what it makes of the excess
};

typedef struct {
    const Stage *stage;
    const Accuracy *accuracy;
    Vec state, correction; // the latter is NULL if the state is the unknown
    Vec unknown;
    Contraction *contraction;
    int rounds;            // of at most ANDERSON_DEPTH iterations each
    AndersonSizes largest; // of the updates that began a round: what divergence is judged by
    bool knows_noise;
    double noise[FIELD_COUNT]; // the updates that round-off alone makes
} Problem;

// What a Krylov method has made of an update.
typedef struct {
    double doubt;     // the error that it may have left, in multiples of the accuracy
    double held_flow; // the rough size of a velocity that was left out of it
} Refinement;

typedef enum { ROUND_CONVERGED, ROUND_GOOD, ROUND_SLOW, ROUND_STALLED, ROUND_DIVERGED } Outcome;

PetscErrorCode newton_create(const System *system, Newton **newton) {
    PetscCall(PetscNew(newton));
    Newton *made = *newton;
    made->system = made->anderson.system = system;
    made->contractions[0] = made->contractions[1] = (Contraction){.rate = 1, .shift = 1};
    Vec *vectors[] = {&made->residual, &made->excess, &made->guess, &made->jiggled};
    for (size_t i = 0; i < PETSC_STATIC_ARRAY_LENGTH(vectors); i++)
        PetscCall(VecDuplicate(system->layout, vectors[i]));
    PetscCall(kept_create(system, &made->kept));
    if (!system->change)
        return 0;
    PetscCall(VecDuplicate(system->layout, &made->refined));
    return krylov_create(system, &made->krylov);
}

PetscErrorCode newton_destroy(Newton **newton) {
    Newton *old = *newton;
    if (!old)
        return 0;
    PetscCall(kept_release(&old->kept));
    PetscCall(anderson_release(&old->anderson));
    PetscCall(VecDestroy(&old->residual));
    PetscCall(VecDestroy(&old->excess));
    PetscCall(VecDestroy(&old->guess));
    PetscCall(VecDestroy(&old->jiggled));
    PetscCall(VecDestroy(&old->refined));
    PetscCall(krylov_destroy(&old->krylov));
    return PetscFree(*newton);
}

static PetscErrorCode refactor(Newton *newton, Problem *problem, double shift, Failure *failure) {
    problem->knows_noise = false;
    newton->work.factorizations++;
    return kept_renew(&newton->kept, problem->stage, problem->state, shift, failure);
}

static bool factors_serve(const Newton *newton, const Problem *problem) {
    return kept_serve(&newton->kept, problem->stage, problem->accuracy->audited);
}

// The factors' idea of the error in the unknown. `excess` may be the problem's state.
static PetscErrorCode find_excess(Newton *newton, const Problem *problem, Vec excess,
                                  Failure *failure) {
    const System *system = newton->system;
    double start = phase_clock();
    PetscCall(system->residual(system->context, problem->stage, problem->state, problem->correction,
                               newton->residual, failure));
    phase_charge(PHASE_RESIDUAL, start);
    if (failure_occurred(failure))
        return 0;
    start = phase_clock();
    PetscCall(system->precondition(system->context, newton->kept.factors, problem->stage,
                                   newton->residual, excess));
    phase_charge(PHASE_SOLVE, start);
    newton->work.solves++;
    newton->effort++;
    return 0;
}

static double safety_of(const Newton *newton, const Problem *problem) {
    if (problem->accuracy->audited)
        return 1;
    double safety = newton->system->undamped ? UNDAMPED_SAFETY : SAFETY;
    return newton->krylov ? KRYLOV_SAFETY_SHARE * safety : safety;
}

// The largest update in multiples of its field's unit; infinite if any is not a number.
static double largest_update(int field_count, const AndersonSizes *sizes, const double *units) {
    double largest = 0;
    for (int f = 0; f < field_count && f < FIELD_COUNT; f++) {
        if (!isfinite(sizes->update[f] + sizes->image[f]))
            return INFINITY;
        if (units[f] > 0)
            largest = fmax(largest, sizes->update[f] / units[f]);
    }
    return largest;
}

static PetscErrorCode has_settled_field(const Newton *newton, const Problem *problem,
                                        const AndersonSizes *sizes, bool *settled) {
    double state[FIELD_COUNT];
    PetscCall(anderson_measure(newton->system, problem->state, state));
    *settled = false;
    for (int f = 0; f < newton->system->field_count; f++)
        *settled |= sizes->update[f] > 0 && sizes->update[f] < SETTLED * state[f];
    return 0;
}

// A field that is truly zero, or an accuracy beyond double precision, leaves updates that never
// shrink. No field can vouch for another there, so each one's noise is measured: the update is
// found again with the last digits of the state changed.
static PetscErrorCode measure_noise(Newton *newton, Problem *problem, Failure *failure) {
    Problem jiggled = *problem;
    jiggled.state = newton->jiggled;
    PetscCall(VecAXPBY(jiggled.state, 1 + 3 * PETSC_MACHINE_EPSILON, 0, problem->state));
    PetscCall(find_excess(newton, &jiggled, jiggled.state, failure));
    PetscCall(VecAXPY(jiggled.state, -1, newton->excess));
    if (newton->krylov)
        PetscCall(VecScale(jiggled.state, krylov_magnification(newton->krylov)));
    problem->knows_noise = true;
    return anderson_measure(newton->system, jiggled.state, problem->noise);
}

// How large an update of each field may be, times `safety`.
static void find_units(const Problem *problem, const AndersonSizes *sizes, double safety,
                       double units[FIELD_COUNT]) {
    for (int f = 0; f < FIELD_COUNT; f++)
        units[f] = problem->accuracy->absolute[f] +
                   problem->accuracy->relative * fmax(sizes->image[f], sizes->update[f]) +
                   safety * NOISE_MARGIN * problem->noise[f];
}

// The longer a rate goes unmeasured, and the more the step changes, the less it is trusted.
static void age_contraction(Contraction *contraction, double shift) {
    double change = fabs(log(shift / contraction->shift));
    contraction->rate = fmin(1, 1.1 * contraction->rate + 1e-4 + 0.1 * change);
    contraction->shift = shift;
}

static AndersonSizes begin_round(Problem *problem, const AndersonSizes *first) {
    problem->rounds++;
    for (int f = 0; f < FIELD_COUNT; f++)
        problem->largest.update[f] = fmax(problem->largest.update[f], first->update[f]);
    return *first;
}

static PetscErrorCode keep_pressure_alone(const System *system, Vec update) {
    double *values;
    PetscCall(VecGetArray(update, &values));
    for (int f = 0; f < system->field_count; f++)
        for (PetscInt i = system->field_start[f]; i < system->field_start[f + 1]; i++)
            values[i] *= f == FIELD_PRESSURE;
    return VecRestoreArray(update, &values);
}

// Rough factors turn a wrong pressure into a spurious flow, of which a Krylov method leaves a
// share. If that would swamp the true flow, the pressure is put right first: the equations are
// linear in it.
static PetscErrorCode weigh_refined(Newton *newton, const Problem *problem,
                                    const AndersonSizes *rough, double reduction,
                                    Refinement *found) {
    AndersonSizes refined = *rough;
    double units[FIELD_COUNT], safety = safety_of(newton, problem);
    PetscCall(anderson_measure(newton->system, newton->refined, refined.update));
    find_units(problem, &refined, safety, units);
    found->doubt = reduction * safety * largest_update(newton->system->field_count, rough, units);
    double flow = rough->update[FIELD_VELOCITY];
    if (problem->correction || found->doubt <= 1 ||
        refined.update[FIELD_VELOCITY] > SPURIOUS * flow ||
        reduction * flow < MOST_SPOILT * rough->image[FIELD_VELOCITY])
        return 0;
    found->held_flow = flow;
    return keep_pressure_alone(newton->system, newton->refined);
}

// A Krylov method goes only as far as is of use: to the accuracy asked, or to what the nonlinear
// terms will spoil anyway.
static PetscErrorCode refine_excess(Newton *newton, const Problem *problem, bool is_first,
                                    Refinement *found, Failure *failure) {
    const System *system = newton->system;
    AndersonSizes sizes = {0};
    double units[FIELD_COUNT], safety = safety_of(newton, problem), start = phase_clock();
    PetscCall(anderson_measure(system, newton->excess, sizes.update));
    PetscCall(anderson_measure(system, problem->unknown, sizes.image));
    find_units(problem, &sizes, safety, units);
    double update = safety * largest_update(system->field_count, &sizes, units);
    found->doubt = update * krylov_magnification(newton->krylov);
    if (!isfinite(update) || found->doubt <= (is_first ? MOST_DOUBT : 1))
        return VecCopy(newton->excess, newton->refined);
    double spoilt = NONLINEARITY * sizes.update[FIELD_VELOCITY] / sizes.image[FIELD_VELOCITY];
    double least = fmax(BEST_REDUCTION, problem->correction ? 0 : fmin(spoilt, MOST_SPOILT));
    double reduction = fmax(least, MOST_DOUBT / fmax(update, 1));
    KrylovTask task = {problem->stage, newton->kept.factors, newton->excess, sizes.update,
                       reduction};
    int iterations;
    PetscCall(krylov_solve(newton->krylov, &task, newton->refined, &iterations, failure));
    phase_charge(PHASE_SOLVE, start);
    newton->effort += iterations;
    newton->work.linear_iterations += iterations;
    return failure_occurred(failure) ? 0 : weigh_refined(newton, problem, &sizes, reduction, found);
}

// Updates that a Krylov method has refined gain nothing by being mixed.
static PetscErrorCode find_update(Newton *newton, const Problem *problem, bool is_first,
                                  AndersonSizes *sizes, double *doubt, Failure *failure) {
    Refinement found = {0};
    PetscCall(find_excess(newton, problem, newton->excess, failure));
    if (newton->krylov && !failure_occurred(failure))
        PetscCall(refine_excess(newton, problem, is_first, &found, failure));
    if (failure_occurred(failure))
        return 0;
    if (is_first || newton->krylov)
        newton->anderson.count = 0;
    PetscCall(anderson_record(&newton->anderson, problem->unknown,
                              newton->krylov ? newton->refined : newton->excess, sizes));
    // The next update is then no sign of divergence.
    if (found.held_flow > 0)
        sizes->update[FIELD_VELOCITY] = found.held_flow;
    *doubt = found.doubt;
    return 0;
}

static PetscErrorCode run_round(Newton *newton, Problem *problem, Outcome *outcome,
                                Failure *failure) {
    int field_count = newton->system->field_count;
    double safety = safety_of(newton, problem), doubt = 0;
    AndersonSizes first = {0}, previous = {0}, sizes;
    for (int k = 0; k < ANDERSON_DEPTH; k++, previous = sizes) {
        *outcome = ROUND_DIVERGED;
        PetscCall(find_update(newton, problem, k == 0, &sizes, &doubt, failure));
        // Rough factors know only the convection of the state that they were made at, and a long
        // step may leave that far behind.
        if (k > 0 && krylov_stalled(failure) && !problem->correction)
            *outcome = ROUND_SLOW;
        if (failure_occurred(failure))
            return 0;
        double units[FIELD_COUNT];
        find_units(problem, &sizes, safety, units);
        double update = largest_update(field_count, &sizes, units);
        if (!isfinite(update))
            return 0;

        double rate = problem->contraction->rate;
        if (k == 0 && problem->accuracy->audited && !problem->correction)
            rate = fmax(rate, LEAST_TRUSTED_RATE);
        if (k == 0)
            first = begin_round(problem, &sizes);
        else
            rate = fmin(1, update / largest_update(field_count, &previous, units));
        if (k == 1 && problem->rounds == 1)
            problem->contraction->rate = rate;
        bool is_exact = newton->krylov && problem->correction; // but for the doubt
        bool converged = doubt <= 1 && (is_exact || safety * rate * update <= 1), settled = false;
        if (!converged && k > 0 && rate > 0.5 && !problem->knows_noise)
            PetscCall(has_settled_field(newton, problem, &sizes, &settled));
        if (settled) {
            PetscCall(measure_noise(newton, problem, failure));
            if (failure_occurred(failure))
                return 0;
            find_units(problem, &sizes, safety, units);
            update = largest_update(field_count, &sizes, units);
            converged = safety * update <= 1;
        }
        if (!converged && k > 1 &&
            update > DIVERGENCE * largest_update(field_count, &problem->largest, units))
            return 0;

        PetscCall(anderson_mix(&newton->anderson, units, problem->unknown));
        double gain = largest_update(field_count, &first, units) / update;
        *outcome = converged           ? ROUND_CONVERGED
                   : gain > GOOD_ROUND ? ROUND_GOOD
                   : gain > 2          ? ROUND_SLOW
                                       : ROUND_STALLED;
        if (converged)
            break;
    }
    return 0;
}

// Goes on with the present factors for as long as they make good progress.
static PetscErrorCode iterate(Newton *newton, Problem *problem, Outcome *outcome,
                              Failure *failure) {
    int solves = newton->work.solves;
    newton->effort = 0;
    do
        PetscCall(run_round(newton, problem, outcome, failure));
    while (*outcome == ROUND_GOOD && newton->work.solves - solves < FACTOR_COST);
    kept_count_solve(&newton->kept, newton->effort);
    if (*outcome == ROUND_GOOD)
        *outcome = ROUND_SLOW;
    return 0;
}

static PetscErrorCode converge(Newton *newton, Problem *problem, Failure *failure) {
    Outcome outcome;
    age_contraction(problem->contraction, problem->stage->shift);
    // Factors for the stages to come then serve this one as kept ones would.
    if (problem->stage->next_shift > 0 && !factors_serve(newton, problem)) {
        PetscCall(refactor(newton, problem, problem->stage->next_shift, failure));
        if (failure_occurred(failure))
            return 0;
    }
    if (factors_serve(newton, problem)) {
        PetscCall(VecCopy(problem->unknown, newton->guess));
        PetscCall(iterate(newton, problem, &outcome, failure));
        if (outcome == ROUND_CONVERGED || failure->kind == FAILURE_FATAL)
            return 0;
        // The old factors, not the step, may be to blame.
        *failure = (Failure){0};
        if (outcome != ROUND_SLOW) {
            PetscCall(VecCopy(newton->guess, problem->unknown));
            problem->largest = (AndersonSizes){0};
        }
    }
    for (int i = 0; i < MAX_REFACTORINGS; i++) {
        *failure = (Failure){0};
        PetscCall(refactor(newton, problem, problem->stage->shift, failure));
        if (failure_occurred(failure))
            return 0;
        PetscCall(iterate(newton, problem, &outcome, failure));
        if (outcome == ROUND_CONVERGED)
            return 0;
        if (outcome == ROUND_DIVERGED)
            break;
    }
    newton->kept.stage.shift = 0;
    if (!failure_occurred(failure))
        failure_set(failure, FAILURE_RECOVERABLE, "newton_failed",
                    "Newton's method did not converge at t = %.6g", problem->stage->t);
    return 0;
}

PetscErrorCode newton_solve(Newton *newton, const Stage *stage, const Accuracy *accuracy, Vec state,
                            Failure *failure) {
    const System *system = newton->system;
    *failure = (Failure){0};
    if (system->constrain)
        PetscCall(system->constrain(system->context, stage, state, failure));
    if (failure_occurred(failure))
        return 0;
    Problem problem = {stage, accuracy, state, .unknown = state, &newton->contractions[0]};
    return converge(newton, &problem, failure);
}

PetscErrorCode newton_correct(Newton *newton, const Stage *stage, const Accuracy *accuracy,
                              Vec state, Vec correction, Failure *failure) {
    const System *system = newton->system;
    *failure = (Failure){0};
    if (system->constrain) {
        // Constraints are linear, so the corrected state must meet them exactly.
        PetscCall(VecAXPY(correction, 1, state));
        PetscCall(system->constrain(system->context, stage, correction, failure));
        PetscCall(VecAXPY(correction, -1, state));
    }
    if (failure_occurred(failure))
        return 0;
    Problem problem = {
        stage, accuracy, state, correction, .unknown = correction, &newton->contractions[1]};
    return converge(newton, &problem, failure);
}

NewtonWork newton_work(const Newton *newton) {
    return newton->work;
}

PetscErrorCode newton_archive(Newton *newton, const Archive *archive) {
    PetscCall(archive_integer(archive, "factorizations", &newton->work.factorizations));
    PetscCall(archive_integer(archive, "solves", &newton->work.solves));
    PetscCall(archive_number(archive, "linear_iterations", &newton->work.linear_iterations));
    PetscCall(archive_number(archive, "solve_rate", &newton->contractions[0].rate));
    PetscCall(archive_number(archive, "solve_shift", &newton->contractions[0].shift));
    PetscCall(archive_number(archive, "correction_rate", &newton->contractions[1].rate));
    PetscCall(archive_number(archive, "correction_shift", &newton->contractions[1].shift));
    if (newton->krylov)
        PetscCall(krylov_archive(newton->krylov, archive));
    return kept_archive(&newton->kept, archive);
}
