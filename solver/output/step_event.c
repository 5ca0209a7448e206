#include "solver/output/step_event.h"

#include <math.h>

#include "proto/job/json_text.h"

static json_t *per_field(const Spec *spec, const double *values) {
    json_t *object = json_object();
    for (int f = 0; f < spec_field_count(spec); f++)
        json_object_set_new_nocheck(object, field_name(f),
                                    json_real_or_null(values ? values[f] : NAN));
    return object;
}

static void add_estimate(json_t *fields, const char *value_key, const char *errors_key,
                         const Spec *spec, const Attempt *attempt, const Estimate *estimate) {
    bool present = estimate->present && !failure_occurred(&attempt->failure);
    json_object_set_new(fields, value_key, json_real_or_null(present ? estimate->value : NAN));
    json_object_set_new(fields, errors_key, per_field(spec, present ? estimate->errors : NULL));
}

static json_t *monitor_values(const Spec *spec, const Domain *domain, MonitorValue *values) {
    json_t *object = json_object();
    for (size_t m = 0; m < spec->monitor_count; m++) {
        int components = domain->monitors[m].components;
        json_t *value = components == 1 ? json_real_or_null(values[m][0]) : json_array();
        for (int k = 0; k < components && components > 1; k++)
            json_array_append_new(value, json_real_or_null(values[m][k]));
        json_object_set_new(object, spec->monitors[m].name, value);
    }
    return object;
}

void step_event_add_accuracy(json_t *fields, const Spec *spec, const Domain *domain,
                             const double *accuracy, MonitorValue *monitor_errors) {
    json_object_set_new(fields, "accuracy", per_field(spec, accuracy));
    json_object_set_new(fields, "monitor_errors", monitor_values(spec, domain, monitor_errors));
}

json_t *step_event_fields(const Spec *spec, const Domain *domain, const StepReport *report) {
    const Attempt *attempt = &report->attempt;
    json_t *fields =
        json_pack("{si si so so si sb sb}", "step", attempt->step, "attempt", attempt->attempt, "t",
                  json_real_or_null(attempt->t), "dt", json_real_or_null(attempt->dt), "order",
                  attempt->order, "accepted", attempt->accepted, "forced", attempt->forced);
    add_estimate(fields, "estimate", "errors", spec, attempt, &attempt->estimate);
    if (attempt->estimate.present)
        json_object_set_new(fields, "allowed", per_field(spec, attempt->allowed));
    if (spec->time.estimator == ESTIMATOR_BOTH)
        add_estimate(fields, "estimate_implicit", "errors_implicit", spec, attempt,
                     &attempt->implicit);
    json_object_set_new(fields, "newton_iterations", json_integer(attempt->newton_iterations));
    json_object_set_new(fields, "wall_seconds", json_real(round(report->wall_seconds * 1e6) / 1e6));
    if (failure_occurred(&attempt->failure))
        json_object_set_new(fields, "failure", json_string_lossy(attempt->failure.message));
    if (attempt->accepted) {
        json_object_set_new(fields, "norms", per_field(spec, attempt->norms));
        json_object_set_new(fields, "monitors", monitor_values(spec, domain, report->monitors));
    }
    if (report->accuracy)
        step_event_add_accuracy(fields, spec, domain, report->accuracy, report->monitor_errors);
    if (report->reference_errors)
        json_object_set_new(fields, "reference_errors", per_field(spec, report->reference_errors));
    return fields;
}
