#include "solver/run/reference.h"

#include "solver/algebra/phase.h"
#include "solver/stepper/background.h"

PetscErrorCode reference_start(Reference *reference, const System *system, const TimeSpec *job,
                               const Forcing *forcing, Vec initial) {
    if (job->reference_dt == 0)
        return 0;
    reference->system = system;
    reference->options = *job;
    reference->options.method = METHOD_BDF2;
    reference->options.estimator = ESTIMATOR_LI;
    reference->options.dt = job->reference_dt;
    reference->options.reference_dt = reference->options.accuracy = 0;
    reference->failed = false;
    PetscCall(VecDuplicate(system->layout, &reference->difference));
    PetscCall(stepper_create(system, &reference->options, initial, &reference->stepper));
    stepper_watch(reference->stepper, forcing);
    return 0;
}

PetscErrorCode reference_release(Reference *reference) {
    if (reference->stepper)
        PetscCall(stepper_destroy(&reference->stepper));
    return VecDestroy(&reference->difference);
}

bool reference_is_behind(const Reference *reference, double t) {
    return reference->stepper && !reference->failed && !stepper_finished(reference->stepper) &&
           stepper_time(reference->stepper) < t;
}

PetscErrorCode reference_advance(Reference *reference, Journal *journal) {
    double start = phase_clock();
    Attempt attempt;
    PetscCall(stepper_attempt(reference->stepper, &attempt));
    reference->seconds += phase_clock() - start;
    reference->failed = attempt.failure.kind == FAILURE_FATAL;
    if (reference->failed)
        journal_warn(journal, "reference_failed",
                     "The run with reference_dt failed, so later steps have no true errors: %s",
                     attempt.failure.message);
    return 0;
}

PetscErrorCode reference_errors(Reference *reference, const Attempt *step, Vec state,
                                double errors[FIELD_COUNT], bool *reached) {
    *reached = reference->stepper && !reference->failed && !reference_is_behind(reference, step->t);
    if (!*reached)
        return 0;
    const System *system = reference->system;
    double start = phase_clock(), norms[FIELD_COUNT];
    PetscCall(stepper_interpolate(reference->stepper, step->t, reference->difference));
    PetscCall(background_add(system, step->data_t, reference->difference));
    PetscCall(system->norms(system->context, reference->difference, norms));
    PetscCall(VecAXPY(reference->difference, -1, state));
    PetscCall(system->norms(system->context, reference->difference, errors));
    for (int f = 0; f < system->field_count; f++)
        errors[f] = errors[f] == 0 ? 0 : errors[f] / norms[f];
    reference->seconds += phase_clock() - start;
    return 0;
}

PetscErrorCode reference_archive(Reference *reference, const Archive *archive) {
    if (!reference->stepper)
        return 0;
    PetscCall(archive_integer(archive, "reference_failed", &reference->failed));
    PetscCall(archive_number(archive, "reference_seconds", &reference->seconds));
    return stepper_archive(reference->stepper, archive);
}
