// What a run writes about each attempt: its event, its row, and the snapshots that it has reached.
// Every call is collective.
#pragma once

#include "solver/output/snapshots.h"
#include "solver/output/step_event.h"
#include "solver/output/table.h"
#include "solver/run/reference.h"

typedef struct {
    const Spec *spec;
    const Domain *domain;
    Model *model;
    Journal *journal;
    Snapshots snapshots;
    Table *table;
    Vec shown, rate;          // a state as users see it; the rate of the true solution
    MonitorValue *monitors;   // of the last step
    MonitorValue *errors;     // of those
    MonitorValue *error_bars; // the largest errors of this pass
} Report;

PetscErrorCode report_create(const Spec *spec, const Domain *domain, Model *model, Journal *journal,
                             Report *report);
PetscErrorCode report_release(Report *report);
// The snapshots archive themselves.
PetscErrorCode report_archive(Report *report, const Archive *archive);

// Drops what lies beyond the stepper's time, which an earlier run has `covered` or not.
PetscErrorCode report_open(Report *report, const Stepper *stepper, bool covered);
// Drops everything, for a new pass.
PetscErrorCode report_rewind(Report *report, const Stepper *stepper);
// An accepted step gets the norms that users see, and true errors if the reference has reached it.
PetscErrorCode report_attempt(Report *report, Stepper *stepper, Reference *reference,
                              Attempt *attempt, double wall_seconds);
// Adds the accuracy reached to a summary.
void report_accuracy(const Report *report, const Stepper *stepper, json_t *summary);
