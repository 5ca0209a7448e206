// Constant-step BDF2 run alongside a job, to measure its true errors. Every call is collective.
#pragma once

#include "solver/output/journal.h"
#include "solver/stepper/stepper.h"

typedef struct {
    const System *system;
    TimeSpec options;
    Stepper *stepper; // NULL if the job asks for no reference
    Vec difference;
    int failed; // the job goes on without it
    double seconds;
} Reference; // starts as {0}, and must not move

PetscErrorCode reference_start(Reference *reference, const System *system, const TimeSpec *job,
                               const Forcing *forcing, Vec initial);
PetscErrorCode reference_release(Reference *reference);

bool reference_is_behind(const Reference *reference, double t);
// One attempt. A failure becomes a warning.
PetscErrorCode reference_advance(Reference *reference, Journal *journal);

// The relative L2 error of each field of the full `state`, if the reference has `reached` the step.
PetscErrorCode reference_errors(Reference *reference, const Attempt *step, Vec state,
                                double errors[FIELD_COUNT], bool *reached);

PetscErrorCode reference_archive(Reference *reference, const Archive *archive);
