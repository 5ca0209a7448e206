// What a run writes of its fields: snapshots and profiles at the output times, and the averages
// once their window is complete. Every call is collective.
#pragma once

#include "solver/output/profiles.h"
#include "solver/output/snapshots.h"
#include "solver/run/average.h"

typedef struct {
    Instant instant;
    Snapshots snapshots;
    Profiles profiles;
    Average average;
    json_t *walls; // their figures in the latest average that this run wrote
} FieldReport;

PetscErrorCode field_report_create(const Spec *spec, Model *model, Journal *journal,
                                   FieldReport *report);
PetscErrorCode field_report_release(FieldReport *report);
// The snapshots archive themselves.
PetscErrorCode field_report_archive(FieldReport *report, const Archive *archive);

// As report_open() and report_rewind().
PetscErrorCode field_report_open(FieldReport *report, Stepper *stepper, bool covered);
PetscErrorCode field_report_rewind(FieldReport *report, Stepper *stepper);
PetscErrorCode field_report_step(FieldReport *report, LastStep step);
// Makes all that has been written survive a power cut.
void field_report_sync(FieldReport *report);
// Adds `average` to a summary, if there is a complete one, and returns its window. Not collective.
Window field_report_summarize(const FieldReport *report, json_t *summary);
