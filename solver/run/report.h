// What a run writes about each attempt: its event, its row, and the fields that it has reached.
// Every call is collective.
#pragma once

#include "solver/output/step_event.h"
#include "solver/output/table.h"
#include "solver/run/field_report.h"
#include "solver/run/reference.h"

typedef struct {
    const Spec *spec;
    const Domain *domain;
    Model *model;
    Journal *journal;
    FieldReport fields;
    Table *table;
    Vec truth, rate;          // the solution with its estimated error added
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
PetscErrorCode report_open(Report *report, Stepper *stepper, bool covered);
// Drops everything, for a new pass.
PetscErrorCode report_rewind(Report *report, Stepper *stepper);
// Makes the files of the fields survive a power cut.
void report_sync(Report *report);
// An accepted step gets the norms that users see, and true errors if the reference has reached it.
PetscErrorCode report_attempt(Report *report, Stepper *stepper, Reference *reference,
                              Attempt *attempt, double wall_seconds);
// Adds the average and the monitors' statistics to a summary. Not collective.
void report_summarize(const Report *report, json_t *summary);
// Adds the accuracy reached to a summary.
void report_accuracy(const Report *report, const Stepper *stepper, json_t *summary);
