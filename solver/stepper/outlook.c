#include "solver/stepper/outlook.h"

#include <math.h>

// Shares of the run: how long a jolt's pressure sets no standard, and the longest glimpse.
static const double SPIKE = 0.01, GLIMPSE = 0.1;
static const Accuracy ROUGHLY = {.relative = 0.03, .audited = true};

PetscErrorCode outlook_create(const System *system, const Survey *survey, Units units,
                              Outlook *outlook) {
    *outlook = (Outlook){.survey = survey};
    PetscCall(yardstick_create(system, units, &outlook->all));
    outlook->lasting = outlook->all;
    return 0;
}

PetscErrorCode outlook_archive(Outlook *outlook, const Archive *archive) {
    PetscCall(yardstick_archive(&outlook->all, "sizes", archive));
    PetscCall(yardstick_archive(&outlook->lasting, "lasting_sizes", archive));
    PetscCall(archive_number(archive, "settled_at", &outlook->settled_at));
    PetscCall(archive->numbers(archive->context, "foreseen", outlook->foreseen, FIELD_COUNT));
    return archive_number(archive, "sizes_t", &outlook->t);
}

static PetscErrorCode add(Outlook *outlook, double t, double dt, Vec state,
                          const double norms[FIELD_COUNT], Vec work) {
    outlook->t = t;
    PetscCall(yardstick_add(&outlook->all, t, dt, state, norms, work));
    if (outlook->settled_at == 0)
        outlook->lasting = outlook->all;
    else if (t > outlook->settled_at)
        PetscCall(yardstick_add(&outlook->lasting, t, dt, state, norms, work));
    return 0;
}

PetscErrorCode outlook_start(Outlook *outlook, const Trial *trial, bool jolted) {
    const History *history = trial->history;
    double t = history->times[0], norms[FIELD_COUNT] = {0};
    if (jolted)
        outlook->settled_at = t + SPIKE * outlook->all.units.duration;
    PetscCall(history->system->norms(history->system->context, history->states[0], norms));
    return add(outlook, just_after(t), 0, history->states[0], norms, trial->work);
}

PetscErrorCode outlook_add(Outlook *outlook, const Trial *trial) {
    return add(outlook, plan_data_time(&trial->plan), trial->plan.dt, trial->state, trial->norms,
               trial->work);
}

// The step ends where the data first reach half their size, and lasts as long as they took to rise.
PetscErrorCode outlook_glimpse(Outlook *outlook, const Trial *trial) {
    const History *history = trial->history;
    double end = outlook->all.units.duration, t = survey_time_of(outlook->survey, 0.5);
    double dt = fmin(t - survey_time_of(outlook->survey, 0.02), GLIMPSE * end), norms[FIELD_COUNT];
    if (t == end) // they are constant
        t = dt = GLIMPSE * end;
    if (dt <= 0)
        return 0;
    Stage stage = {.t = t, .shift = 1 / dt, .history = trial->formula_history};
    Failure failure;
    PetscCall(VecAXPBY(stage.history, -stage.shift, 0, history->states[0]));
    PetscCall(VecCopy(history->states[0], trial->state));
    PetscCall(newton_solve(trial->newton, &stage, &ROUGHLY, trial->state, &failure));
    if (failure_occurred(&failure))
        return 0;
    Yardstick later = outlook->lasting;
    PetscCall(history->system->norms(history->system->context, trial->state, norms));
    PetscCall(yardstick_add(&later, t, dt, trial->state, norms, trial->work));
    for (Field f = 0; f < FIELD_COUNT; f++)
        outlook->foreseen[f] = yardstick_dynamic_size(&later, f);
    return 0;
}

double outlook_lasting_size(const Outlook *outlook, Field field) {
    return yardstick_dynamic_size(field == FIELD_PRESSURE ? &outlook->lasting : &outlook->all,
                                  field);
}

// How many derivatives of each kind of signal a field may follow.
static const int *derivatives_followed(const System *system, Field field) {
    static const int by_pressure[] = {0, 1, 2}, by_fluid[] = {0, 0, 1}, by_solid[] = {1, 0, 1};
    if (field != FIELD_VELOCITY)
        return by_pressure;
    return system->undamped ? by_solid : by_fluid;
}

// A run from rest would crawl if it held fields that are next to nothing to their own size. They
// are taken to grow at least as the data will.
static double extrapolated_size(const Outlook *outlook, Field field) {
    const Yardstick *all = &outlook->all;
    if (outlook->t == 0 || outlook->settled_at > 0 || !yardstick_began_at_rest(all))
        return 0;
    double progress =
        survey_progress(outlook->survey, derivatives_followed(all->system, field), outlook->t);
    return progress > 0 ? yardstick_driven_size(all, field) / progress : 0;
}

static double coming_size(const Outlook *outlook, Field field) {
    double foreseen = outlook->foreseen[field];
    return foreseen > 0 ? foreseen : extrapolated_size(outlook, field);
}

double outlook_floor(const Outlook *outlook, Field field) {
    Yardstick later = outlook->all;
    for (int f = 0; f < later.system->field_count; f++)
        later.largest[f] = fmax(later.largest[f], coming_size(outlook, f));
    return yardstick_floor(&later, field);
}

double outlook_size(const Outlook *outlook, Field field) {
    double size = outlook->t <= outlook->settled_at ? yardstick_dynamic_size(&outlook->all, field)
                                                    : outlook_lasting_size(outlook, field);
    double floor = outlook_floor(outlook, field);
    bool may_be_noise = size < floor && outlook->foreseen[field] == 0;
    return may_be_noise ? floor : fmax(fmax(size, floor), coming_size(outlook, field));
}
