// The fields of a `step` event.
#pragma once

#include "solver/fem/model.h"
#include "solver/stepper/stepper.h"

typedef struct {
    Attempt attempt;
    double wall_seconds;               // since the job began, over all its runs
    double (*monitors)[MONITOR_WIDTH]; // of an accepted step
    const double *reference_errors;    // per field; NULL for none
} StepReport;

json_t *step_event_fields(const Spec *spec, const Domain *domain, const StepReport *report);
