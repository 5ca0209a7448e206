// The fields of a `step` event.
#pragma once

#include "solver/fem/model.h"
#include "solver/stepper/stepper.h"

typedef double MonitorValue[MONITOR_WIDTH];

typedef struct {
    Attempt attempt;
    double wall_seconds;            // since the job began, over all its runs
    MonitorValue *monitors;         // of an accepted step
    const double *reference_errors; // per field; NULL for none
    const double *accuracy;         // likewise
    MonitorValue *monitor_errors;   // with `accuracy`
} StepReport;

json_t *step_event_fields(const Spec *spec, const Domain *domain, const StepReport *report);
// The two fields that the summary has too.
void step_event_add_accuracy(json_t *fields, const Spec *spec, const Domain *domain,
                             const double *accuracy, MonitorValue *monitor_errors);
