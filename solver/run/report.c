#include "solver/run/report.h"

#include "proto/base/memory.h"
#include "solver/algebra/phase.h"
#include "solver/run/statistics.h"
#include "solver/stepper/audit.h"

PetscErrorCode report_create(const Spec *spec, const Domain *domain, Model *model, Journal *journal,
                             Report *report) {
    *report = (Report){.spec = spec,
                       .domain = domain,
                       .model = model,
                       .journal = journal,
                       .monitors = memory_array(spec->monitor_count, sizeof(MonitorValue)),
                       .errors = memory_array(spec->monitor_count, sizeof(MonitorValue)),
                       .error_bars = memory_array(spec->monitor_count, sizeof(MonitorValue))};
    if (spec->time.accuracy > 0) {
        PetscCall(VecDuplicate(model_system(model)->layout, &report->truth));
        PetscCall(VecDuplicate(model_system(model)->layout, &report->rate));
    }
    return field_report_create(spec, model, journal, &report->fields);
}

PetscErrorCode report_release(Report *report) {
    table_close(report->table);
    free(report->monitors);
    free(report->errors);
    free(report->error_bars);
    PetscCall(VecDestroy(&report->rate));
    PetscCall(VecDestroy(&report->truth));
    return field_report_release(&report->fields);
}

// An item for each monitor, as long as it has components, whatever room a MonitorValue has.
PetscErrorCode report_archive(Report *report, const Archive *archive) {
    const Spec *spec = report->spec;
    for (size_t m = 0; m < spec->monitor_count && spec->time.accuracy > 0; m++) {
        char name[32];
        PetscCall(PetscSNPrintf(name, sizeof name, "error_bar_%d", (int)m));
        PetscCall(archive->numbers(archive->context, name, report->error_bars[m],
                                   report->domain->monitors[m].components));
    }
    return field_report_archive(&report->fields, archive);
}

PetscErrorCode report_open(Report *report, Stepper *stepper, bool covered) {
    double start = phase_clock();
    report->table =
        table_open(&report->journal->folder, report->spec, report->domain, stepper_step(stepper));
    PetscCall(field_report_open(&report->fields, stepper, covered));
    phase_charge(PHASE_OUTPUT, start);
    return 0;
}

PetscErrorCode report_rewind(Report *report, Stepper *stepper) {
    table_close(report->table);
    report->table = table_open(&report->journal->folder, report->spec, report->domain, 0);
    PetscCall(PetscArrayzero(report->error_bars, report->spec->monitor_count));
    return field_report_rewind(&report->fields, stepper);
}

void report_sync(Report *report) {
    field_report_sync(&report->fields);
}

// A monitor's error is what it reads of the solution with its error added, less what it read.
static PetscErrorCode read_monitor_errors(Report *report, const Stepper *stepper, double t) {
    const Spec *spec = report->spec;
    bool known = false;
    PetscCall(stepper_truth(stepper, report->truth, report->rate, &known));
    if (known)
        PetscCall(model_monitors(report->model, t, report->truth, report->rate, report->errors));
    for (size_t m = 0; m < spec->monitor_count; m++)
        for (int k = 0; k < report->domain->monitors[m].components; k++) {
            double *error = &report->errors[m][k];
            *error = known ? fabs(*error - report->monitors[m][k]) : INFINITY;
            report->error_bars[m][k] = fmax(report->error_bars[m][k], *error);
        }
    return 0;
}

static PetscErrorCode read_monitors(Report *report, Stepper *stepper, double t) {
    if (report->spec->monitor_count == 0)
        return 0;
    Vec rate;
    PetscCall(stepper_rate(stepper, &rate));
    PetscCall(model_monitors(report->model, t, stepper_state(stepper), rate, report->monitors));
    return stepper_audit(stepper) ? read_monitor_errors(report, stepper, t) : 0;
}

// An error cannot be much larger than the solution, though the linearised one can.
static void read_accuracy(const Stepper *stepper, double accuracy[FIELD_COUNT]) {
    const Audit *audit = stepper_audit(stepper);
    for (int f = 0; f < audit->errors.system->field_count; f++)
        accuracy[f] =
            fmin((stepper_finished(stepper) ? audit_error : audit_running_error)(audit, f), 1);
}

PetscErrorCode report_attempt(Report *report, Stepper *stepper, Reference *reference,
                              Attempt *attempt, double wall_seconds) {
    const System *system = model_system(report->model);
    StepReport step = {.wall_seconds = wall_seconds, .monitors = report->monitors};
    double errors[FIELD_COUNT], accuracy[FIELD_COUNT];
    bool reached = false;
    LastStep last = {stepper, attempt->dt, attempt->data_t};
    if (attempt->accepted) {
        Instant *shown = &report->fields.instant;
        PetscCall(instant_find_state(shown, last, attempt->t));
        if (system->add_background)
            PetscCall(system->norms(system->context, shown->state, attempt->norms));
        PetscCall(reference_errors(reference, attempt, shown->state, errors, &reached));
        step.reference_errors = reached ? errors : NULL;
    }
    step.attempt = *attempt;
    double start = phase_clock();
    if (attempt->accepted)
        PetscCall(read_monitors(report, stepper, attempt->data_t));
    if (attempt->accepted && stepper_audit(stepper)) {
        read_accuracy(stepper, accuracy);
        step.accuracy = accuracy;
        step.monitor_errors = report->errors;
    }
    if (folder_writable(&report->journal->folder)) {
        json_t *fields = step_event_fields(report->spec, report->domain, &step);
        if (attempt->accepted)
            table_append(report->table, fields);
        journal_event(report->journal, "step", fields);
    }
    if (attempt->accepted)
        PetscCall(field_report_step(&report->fields, last));
    phase_charge(PHASE_OUTPUT, start);
    return 0;
}

void report_summarize(const Report *report, json_t *summary) {
    const Folder *folder = &report->journal->folder;
    if (!folder_writable(folder))
        return;
    Window window = field_report_summarize(&report->fields, summary);
    json_object_set_new(summary, "monitors", statistics_of_monitors(folder->path, window));
}

void report_accuracy(const Report *report, const Stepper *stepper, json_t *summary) {
    double accuracy[FIELD_COUNT];
    read_accuracy(stepper, accuracy);
    step_event_add_accuracy(summary, report->spec, report->domain, accuracy, report->error_bars);
}
