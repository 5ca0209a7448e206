// The size that each field is expected to reach, against which a step's error is held before the
// run has shown it. A wrong guess costs steps or a pass, but never makes a claim false.
#pragma once

#include "solver/stepper/survey.h"
#include "solver/stepper/trial.h"
#include "solver/stepper/yardstick.h"

typedef struct {
    const Survey *survey;
    Yardstick all, lasting;       // the latter leaves out the spike of pressure after a jolt
    double settled_at;            // when the last such spike is over; 0 if there was none
    double foreseen[FIELD_COUNT]; // by an earlier pass or a glimpse; otherwise 0
    double t;                     // of the last state
} Outlook;                        // may be copied

PetscErrorCode outlook_create(const System *system, const Survey *survey, Units units,
                              Outlook *outlook);
PetscErrorCode outlook_archive(Outlook *outlook, const Archive *archive);

// Takes in the state at a start. `jolted` says that an impulse has just changed it.
PetscErrorCode outlook_start(Outlook *outlook, const Trial *trial, bool jolted);
// Takes in a solved trial.
PetscErrorCode outlook_add(Outlook *outlook, const Trial *trial);
// Takes one long step from the start, which shows roughly how large the fields will be.
PetscErrorCode outlook_glimpse(Outlook *outlook, const Trial *trial);

// Below this a field counts as zero, and no expected size is smaller.
double outlook_floor(const Outlook *outlook, Field field);
double outlook_size(const Outlook *outlook, Field field);
// What the field has reached so far, other than in a spike.
double outlook_lasting_size(const Outlook *outlook, Field field);
