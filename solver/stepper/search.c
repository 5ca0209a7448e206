#include "solver/stepper/search.h"

#include <math.h>

enum { MOST_TRIES = 150, MOST_SETBACKS = 16, LONGEST_WAIT = 8 };
// The first step only takes the jolt of the start, which is all but linear. A share of the next.
static const double INSTANT = 5e-3;
static const double GROWTH = 4, SHRINKAGE = 0.25;
// A step that was solved in so few iterations grows twice over.
enum { EASY_ITERATIONS = 4 };
// Steps that gain this much each are long enough, and keep their factors.
static const double FAST_GAIN = 10;
// A flow that speeds up more than this is leaving an unstable state, which longer steps would seek.
static const double SPEEDING_UP = 1.2;
static const double LONGEST_STEP = 1e14; // over the first
static const double STEP_ACCURACY = 0.3; // of the last step's change
static const double LOOSEST_STEP = 0.01; // of the fields
static const double LOOSEST_CHANGE = 0.1, MOST_GAIN = 100;
// A field that dies away is measured against this share of its largest size.
static const double FADED = 1e-4;

PetscErrorCode search_create(const System *system, Newton *newton, Units units, double t,
                             Vec initial, Search *search) {
    *search = (Search){newton, t, .first_dt = units.duration};
    search_restart(search, INSTANT * units.duration);
    PetscCall(yardstick_create(system, units, &search->sizes));
    PetscCall(VecDuplicate(system->layout, &search->state));
    PetscCall(VecDuplicate(system->layout, &search->trial));
    PetscCall(VecDuplicate(system->layout, &search->history));
    return VecCopy(initial, search->state);
}

PetscErrorCode search_release(Search *search) {
    PetscCall(VecDestroy(&search->state));
    PetscCall(VecDestroy(&search->trial));
    return VecDestroy(&search->history);
}

PetscErrorCode search_archive(Search *search, const Archive *archive) {
    PetscCall(archive_vector(archive, "state", search->state));
    PetscCall(yardstick_archive(&search->sizes, "sizes", archive));
    PetscCall(archive_number(archive, "dt", &search->dt));
    PetscCall(archive_number(archive, "elapsed", &search->elapsed));
    PetscCall(archive_number(archive, "last_dt", &search->last_dt));
    PetscCall(archive->numbers(archive->context, "moves", search->moves, FIELD_COUNT));
    PetscCall(archive_number(archive, "change", &search->change));
    PetscCall(archive_integer(archive, "tries", &search->tries));
    PetscCall(archive_integer(archive, "setbacks", &search->setbacks));
    return archive_integer(archive, "wait", &search->wait);
}

void search_restart(Search *search, double dt) {
    search->dt = dt;
    search->change = INFINITY;
    search->elapsed = search->last_dt = 0;
    search->tries = search->setbacks = 0;
    search->wait = search->sizes.count ? 2 : 0; // until it shows whether the flow speeds up
    memset(search->moves, 0, sizeof search->moves);
}

bool search_has_converged(const Search *search) {
    return search->change <= SEARCH_TOLERANCE;
}

static PetscErrorCode solve(Search *search, Failure *failure) {
    Stage stage = {.t = search->t, .shift = 1 / search->dt, .history = search->history};
    Accuracy accuracy = {.relative = fmin(LOOSEST_STEP, STEP_ACCURACY * search->change)};
    for (int f = 0; f < search->sizes.system->field_count; f++)
        accuracy.absolute[f] =
            STEP_ACCURACY * SEARCH_TOLERANCE * yardstick_floor(&search->sizes, f);
    PetscCall(VecAXPBY(stage.history, -stage.shift, 0, search->state));
    return newton_solve(search->newton, &stage, &accuracy, search->trial, failure);
}

// Its pressure sets no standard, and as a guess it would flatter the next solve's progress.
static PetscErrorCode forget_jolt(Search *search) {
    const System *system = search->sizes.system;
    const double *weights;
    double *values;
    search->sizes.largest[FIELD_PRESSURE] = 0;
    PetscCall(VecGetArrayRead(system->weights, &weights));
    PetscCall(VecGetArray(search->state, &values));
    const PetscInt *range = &system->field_start[FIELD_PRESSURE];
    for (PetscInt i = range[0]; i < range[1]; i++)
        values[i] = weights[i] > 0 ? 0 : values[i]; // a Windkessel's state has no weight
    PetscCall(VecRestoreArray(search->state, &values));
    return VecRestoreArrayRead(system->weights, &weights);
}

static PetscErrorCode accept(Search *search) {
    const System *system = search->sizes.system;
    double norms[FIELD_COUNT];
    PetscCall(VecAYPX(search->state, -1, search->trial));
    PetscCall(system->norms(system->context, search->state, search->moves));
    PetscCall(VecCopy(search->trial, search->state));
    PetscCall(system->norms(system->context, search->state, norms));
    PetscCall(
        yardstick_add(&search->sizes, search->t, search->dt, search->state, norms, search->trial));
    if (search->sizes.count == 1)
        PetscCall(forget_jolt(search));
    search->elapsed += search->last_dt = search->dt;
    double earlier = fmin(search->change, LOOSEST_CHANGE);
    search->change = 0;
    for (int f = 0; f < system->field_count; f++) {
        double size = fmax(norms[f], FADED * search->sizes.largest[f]);
        // What cannot be told from round-off does not move.
        if (search->moves[f] > 1e-3 * yardstick_floor(&search->sizes, f))
            search->change = fmax(search->change, search->moves[f] / size);
    }
    // A step that was solved loosely may not have moved at all.
    search->change = fmax(search->change * search->elapsed / search->dt, earlier / MOST_GAIN);
    return 0;
}

static void choose_step(Search *search, const Search *before, int iterations) {
    bool speeding_up =
        before->last_dt > 0 && search->moves[FIELD_VELOCITY] / search->last_dt >
                                   SPEEDING_UP * before->moves[FIELD_VELOCITY] / before->last_dt;
    bool fast = search->change < LOOSEST_CHANGE && FAST_GAIN * search->change < before->change;
    bool easy = iterations <= EASY_ITERATIONS && search->change < 0.5;
    if (search->sizes.count == 1)
        search->dt /= INSTANT;
    else if (search->wait > 0)
        search->wait--;
    else if (!speeding_up && !fast)
        search->dt *= easy ? GROWTH * GROWTH : GROWTH;
}

static void give_up(const Search *search, Failure *failure) {
    Failure cause = *failure;
    if (search->dt > LONGEST_STEP * search->first_dt)
        failure_set(failure, FAILURE_FATAL, "no_steady_state",
                    "There is no steady state: the flow goes on changing however long it runs. "
                    "Look for a force or a drop in pressure that no wall resists, or an inflow "
                    "that cannot leave.");
    else
        failure_set(
            failure, FAILURE_FATAL, "no_steady_state",
            "No steady state was found in %d tries. The flow may have none, or be too fast "
            "for this mesh. Run it in time, with an `end` in place of `steady`, to see what "
            "it does.%s%s",
            search->tries, failure_occurred(&cause) ? " The last try failed: " : "", cause.message);
}

PetscErrorCode search_advance(Search *search, Failure *failure) {
    Search before = *search;
    int solves = newton_work(search->newton).solves;
    search->tries++;
    PetscCall(solve(search, failure));
    if (failure->kind == FAILURE_FATAL)
        return 0;
    if (failure_occurred(failure)) {
        search->dt *= SHRINKAGE;
        search->setbacks++;
        search->wait = search->elapsed > 0 ? PetscMin(search->setbacks, LONGEST_WAIT) : 0;
    } else {
        PetscCall(accept(search));
        choose_step(search, &before, newton_work(search->newton).solves - solves);
    }
    bool hopeless = search->tries >= MOST_TRIES || search->setbacks >= MOST_SETBACKS ||
                    search->dt > LONGEST_STEP * search->first_dt;
    if (hopeless && !search_has_converged(search))
        give_up(search, failure);
    return 0;
}
