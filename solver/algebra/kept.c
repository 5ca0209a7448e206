#include "solver/algebra/kept.h"

#include "solver/algebra/phase.h"

enum { RECENT_SOLVES = 8, ROUGH_RECENT_SOLVES = 2 }; // the length of the moving average
static const double MAX_SHIFT_CHANGE = 4; // beyond it, an update says little about the error
// Factors for shorter steps make updates too large rather than too small, so a poor fit shows.
static const double AUDITED_SHIFT_FALL = 1e4;
// Rough factors are cheaper, and suit a narrower range of steps.
static const double ROUGH_FACTOR_COST = 20, ROUGH_SHIFT_CHANGE = 2;

PetscErrorCode kept_create(const System *system, Kept *kept) {
    *kept = (Kept){.system = system};
    PetscCall(VecDuplicate(system->layout, &kept->stage.history));
    return VecDuplicate(system->layout, &kept->state);
}

PetscErrorCode kept_release(Kept *kept) {
    if (kept->factors)
        PetscCall(kept->system->release(kept->system->context, kept->factors));
    PetscCall(VecDestroy(&kept->stage.history));
    return VecDestroy(&kept->state);
}

static PetscErrorCode factor(Kept *kept, Failure *failure) {
    const System *system = kept->system;
    double start = phase_clock();
    PetscCall(system->factor(system->context, &kept->stage, kept->state, &kept->factors, failure));
    phase_charge(PHASE_FACTOR, start);
    if (failure_occurred(failure))
        kept->stage.shift = 0;
    return 0;
}

PetscErrorCode kept_archive(Kept *kept, const Archive *archive) {
    PetscCall(archive_integer(archive, "factored_solves", &kept->solves));
    PetscCall(archive_integer(archive, "factored_iterations", &kept->iterations));
    PetscCall(archive_number(archive, "recent_iterations", &kept->recent_iterations));
    PetscCall(archive_number(archive, "factored_t", &kept->stage.t));
    PetscCall(archive_number(archive, "factored_shift", &kept->stage.shift));
    if (kept->stage.shift == 0)
        return 0;
    PetscCall(archive_vector(archive, "factored_state", kept->state));
    PetscCall(archive_vector(archive, "factored_history", kept->stage.history));
    Failure failure = {0}; // the next solve then simply factors afresh
    return archive->loading ? factor(kept, &failure) : 0;
}

bool kept_serve(const Kept *kept, const Stage *stage, bool audited) {
    bool rough = kept->system->change != NULL;
    double most_rise = rough ? ROUGH_SHIFT_CHANGE : MAX_SHIFT_CHANGE;
    double most_fall = audited && !rough ? AUDITED_SHIFT_FALL : most_rise;
    double cost = rough ? ROUGH_FACTOR_COST : FACTOR_COST, shift = kept->stage.shift;
    bool worn = kept->recent_iterations * kept->solves > cost + kept->iterations;
    return !worn && stage->shift < shift * most_rise && shift < stage->shift * most_fall;
}

PetscErrorCode kept_renew(Kept *kept, const Stage *stage, Vec state, double shift,
                          Failure *failure) {
    kept->stage.t = stage->t;
    kept->stage.shift = shift;
    PetscCall(VecWAXPY(kept->stage.history, stage->shift - shift, state, stage->history));
    PetscCall(VecCopy(state, kept->state));
    kept->solves = kept->iterations = 0;
    kept->recent_iterations = 0;
    return factor(kept, failure);
}

void kept_count_solve(Kept *kept, int iterations) {
    kept->solves++;
    kept->iterations += iterations;
    int span = kept->system->change ? ROUGH_RECENT_SOLVES : RECENT_SOLVES;
    kept->recent_iterations += (iterations - kept->recent_iterations) / span;
}
