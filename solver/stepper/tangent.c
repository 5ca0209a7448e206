#include "solver/stepper/tangent.h"

enum { MOST_SHORTENINGS = 3 };

// The equations are linear in the history but for the mesh's motion, whose share is far smaller.
static double amplitude(const Tangent *tangent) {
    return 10 * tangent->accuracy;
}

PetscErrorCode tangent_open(Tangent *tangent) {
    const System *system = tangent->system;
    double *metric;
    tangent->knows_drift = false;
    PetscCall(VecDuplicate(system->layout, &tangent->history));
    PetscCall(VecDuplicate(system->layout, &tangent->drift));
    PetscCall(VecDuplicate(system->layout, &tangent->metric));
    PetscCall(VecCopy(system->weights, tangent->metric));
    PetscCall(VecGetArray(tangent->metric, &metric));
    for (int f = 0; f < system->field_count; f++)
        for (PetscInt i = system->field_start[f]; i < system->field_start[f + 1]; i++)
            metric[i] = PetscSqr(metric[i] / tangent->sizes[f]);
    return VecRestoreArray(tangent->metric, &metric);
}

PetscErrorCode tangent_close(Tangent *tangent) {
    PetscCall(VecDestroy(&tangent->history));
    PetscCall(VecDestroy(&tangent->drift));
    return VecDestroy(&tangent->metric);
}

bool tangent_shorten(Tangent *tangent) {
    if (tangent->shortenings == MOST_SHORTENINGS)
        return false;
    tangent->shortenings++;
    tangent->dt /= 4;
    tangent->knows_drift = false;
    return true;
}

// `disturbance` may be NULL, and `change` holds a guess.
static PetscErrorCode step(const Tangent *tangent, Vec disturbance, Vec change, Failure *failure) {
    Stage stage = {.t = tangent->t, .shift = 1 / tangent->dt, .history = tangent->history};
    Accuracy accuracy = {0};
    for (int f = 0; f < tangent->system->field_count; f++)
        accuracy.absolute[f] = tangent->accuracy * amplitude(tangent) * tangent->sizes[f];
    PetscCall(VecAXPBY(stage.history, -stage.shift, 0, tangent->base));
    if (disturbance)
        PetscCall(VecAXPY(stage.history, -stage.shift * amplitude(tangent), disturbance));
    return newton_correct(tangent->newton, &stage, &accuracy, tangent->base, change, failure);
}

PetscErrorCode tangent_step(Tangent *tangent, Vec from, Vec to, Failure *failure) {
    if (!tangent->knows_drift) {
        PetscCall(VecZeroEntries(tangent->drift));
        PetscCall(step(tangent, NULL, tangent->drift, failure));
        if (failure_occurred(failure))
            return 0;
        tangent->knows_drift = true;
    }
    PetscCall(VecCopy(tangent->drift, to));
    PetscCall(step(tangent, from, to, failure));
    return VecAXPBY(to, -1 / amplitude(tangent), 1 / amplitude(tangent), tangent->drift);
}
