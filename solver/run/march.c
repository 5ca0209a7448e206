// The ranks take every decision together, after each attempt. Until then a rank 0 that cannot write
// keeps up with the others' collective calls, so nobody is left waiting.
#include "solver/run/march.h"

#include "proto/base/version.h"
#include "proto/job/json_text.h"
#include "solver/algebra/instruction_set.h"
#include "solver/algebra/phase.h"
#include "solver/output/step_event.h"
#include "solver/run/runtime.h"
#include "solver/run/signals.h"
#include "solver/run/statistics.h"
#include "solver/stepper/background.h"

enum { WANT_CHECKPOINT = 1, WANT_STOP = 2, WANT_ABANDON = 4 };

static const double CHECKPOINT_SHARE = 0.02;      // of the run time, at most
static const double CHECKPOINT_MIN_SECONDS = 0.1; // so that a short job that is killed gets on
static const double CHECKPOINT_MAX_SECONDS = 60;  // unless the share forbids it
static const double STOP_PATIENCE_SECONDS = 5;    // for the reference to catch up with a step

static PetscErrorCode archive_all(March *march, Checkpoint *checkpoint) {
    PetscCall(stepper_archive(march->stepper, checkpoint_group(checkpoint, "stepper")));
    PetscCall(reference_archive(&march->reference, checkpoint_group(checkpoint, "reference")));
    PetscCall(snapshots_archive(&march->snapshots, checkpoint_group(checkpoint, "snapshots")));
    PetscCall(advice_archive(&march->advice, checkpoint_group(checkpoint, "advice")));
    PetscCall(model_archive(march->model, checkpoint_group(checkpoint, "model")));
    return tally_archive(&march->tally, checkpoint_group(checkpoint, "tally"));
}

static PetscErrorCode load_checkpoint(March *march) {
    Checkpoint checkpoint;
    checkpoint_begin_loading(&checkpoint, PETSC_COMM_WORLD, march->model, &march->journal->folder,
                             &march->failure);
    PetscErrorCode error = archive_all(march, &checkpoint);
    checkpoint_end(&checkpoint, !error);
    return error;
}

// A crash loses at most a tenth of the run so far, if checkpoints are cheap enough.
static void schedule_checkpoint(March *march, double cost) {
    double now = phase_clock();
    double wait = fmin(0.1 * (now - march->started), CHECKPOINT_MAX_SECONDS);
    march->checkpoint_due = now + fmax(fmax(wait, CHECKPOINT_MIN_SECONDS), cost / CHECKPOINT_SHARE);
}

static PetscErrorCode save_checkpoint(March *march) {
    double start = phase_clock();
    Folder *folder = &march->journal->folder;
    // All that the checkpoint vouches for must be on the disk before it is.
    snapshots_sync(&march->snapshots);
    double own_start = phase_clock(); // each snapshot is synced once, however often we come here
    journal_sync(march->journal);
    folder_sync(folder, JOB_STEPS);

    CheckpointOrigin origin = march->input->origin;
    origin.t = stepper_time(march->stepper);
    Checkpoint checkpoint;
    checkpoint_begin_saving(&checkpoint, PETSC_COMM_WORLD, march->model, folder, &origin);
    PetscErrorCode error = archive_all(march, &checkpoint);
    checkpoint_end(&checkpoint, !error);
    schedule_checkpoint(march, phase_clock() - own_start);
    phase_charge(PHASE_OUTPUT, start);
    return error;
}

static PetscErrorCode create_steppers(March *march) {
    const System *system = model_system(march->model);
    const TimeSpec *time = &march->input->spec->time;
    Vec initial;
    PetscCall(VecDuplicate(system->layout, &initial));
    PetscCall(model_initial_state(march->model, initial, &march->impulsive, &march->failure));
    if (!failure_occurred(&march->failure)) {
        PetscCall(stepper_create(system, time, initial, &march->stepper));
        stepper_watch(march->stepper, &march->forcing);
        if (!march->input->has_checkpoint)
            PetscCall(stepper_settle(march->stepper, &march->initial_change));
        PetscCall(reference_start(&march->reference, system, time, &march->forcing,
                                  stepper_state(march->stepper)));
    }
    return VecDestroy(&initial);
}

PetscErrorCode march_prepare(March *march) {
    const Spec *spec = march->input->spec;
    const Domain *domain = march->input->domain;
    Journal *journal = march->journal;
    PetscCall(model_create(PETSC_COMM_WORLD, spec, domain, &march->model));
    march->monitors = memory_array(spec->monitor_count, sizeof *march->monitors);
    march->tally.started = march->started;
    march->advice =
        (Advice){.spec = spec, .domain = domain, .model = march->model, .journal = journal};
    march->snapshots =
        (Snapshots){.spec = spec, .domain = domain, .model = march->model, .journal = journal};
    march->stop = (StopWatch){
        .folder = &journal->folder, .started = march->started, .limit = spec->max_wall_seconds};
    PetscCall(VecDuplicate(model_system(march->model)->layout, &march->shown));
    if (spec->time.breakpoint_count > 0)
        march->forcing = signals_find(spec, domain);
    PetscCall(create_steppers(march));
    phase_charge(PHASE_SETUP, march->started);
    return march->stepper && march->input->has_checkpoint ? load_checkpoint(march) : 0;
}

static void announce(March *march, bool resume) {
    const Input *input = march->input;
    Journal *journal = march->journal;
    bool resumed = input->has_checkpoint || (resume && journal->log.last_id > 0);
    journal->console.end = input->spec->time.end;
    json_t *start = domain_describe(input->domain, input->spec);
    json_object_set_new(start, "ranks", json_integer(runtime_rank_count()));
    json_object_set_new(start, "version", json_string(RUBATO_VERSION));
    json_object_set_new(start, "instruction_set",
                        json_string(instruction_set_name(instruction_set())));
    journal_event(journal, "start", start);
    march->t = march->stepper ? stepper_time(march->stepper) : 0;
    if (resumed && march->stepper)
        journal_event(journal, "resumed",
                      json_pack("{si sf}", "step", stepper_step(march->stepper), "t", march->t));
    journal_warn_all(journal, &input->warnings);
    if (input->has_checkpoint)
        return;
    journal_warn_all(journal, &input->spec->warnings);
    journal_warn_all(journal, &input->domain->warnings);
    advice_on_start(&march->advice, march->impulsive, march->initial_change);
}

// Sets march->shown to the solution at a time within the last step, whose data were of `data_t`.
static PetscErrorCode show(March *march, double t, double data_t) {
    if (t < stepper_time(march->stepper))
        PetscCall(stepper_interpolate(march->stepper, t, march->shown));
    else
        PetscCall(VecCopy(stepper_state(march->stepper), march->shown));
    return background_add(model_system(march->model), fmin(t, data_t), march->shown);
}

static PetscErrorCode write_snapshots(March *march, double data_t) {
    const Stepper *stepper = march->stepper;
    double now = stepper_finished(stepper) ? march->input->spec->time.end : stepper_time(stepper);
    for (double t; snapshots_due(&march->snapshots, now, &t);) {
        PetscCall(show(march, t, data_t));
        PetscCall(snapshots_write(&march->snapshots, march->shown));
    }
    return 0;
}

static PetscErrorCode open_results(March *march) {
    double start = phase_clock();
    march->table = table_open(&march->journal->folder, march->input->spec, march->input->domain,
                              stepper_step(march->stepper));
    snapshots_open(&march->snapshots, march->input->has_checkpoint ? march->t : -1);
    PetscCall(write_snapshots(march, march->t));
    schedule_checkpoint(march, 0);
    phase_charge(PHASE_OUTPUT, start);
    return 0;
}

static PetscErrorCode agree(March *march, int *wants) {
    int own = stop_is_wanted(&march->stop) ? WANT_STOP : 0;
    if (march->journal->folder.claimed && phase_clock() > march->checkpoint_due)
        own |= WANT_CHECKPOINT;
    if (failure_occurred(&march->journal->folder.failure))
        own |= WANT_ABANDON;
    PetscCallMPI(MPI_Allreduce(&own, wants, 1, MPI_INT, MPI_BOR, PETSC_COMM_WORLD));
    return 0;
}

// A reference with tiny steps must not make the job unstoppable. If it is left behind, this step
// has no true errors, and it catches up in the next run.
static PetscErrorCode catch_up(March *march, double t) {
    double start = phase_clock();
    bool give_up = false;
    while (!give_up && reference_is_behind(&march->reference, t)) {
        PetscCall(reference_advance(&march->reference, march->journal));
        give_up = phase_clock() - start > STOP_PATIENCE_SECONDS && stop_is_wanted(&march->stop);
        PetscCallMPI(
            MPI_Allreduce(MPI_IN_PLACE, &give_up, 1, MPI_C_BOOL, MPI_LOR, PETSC_COMM_WORLD));
    }
    return 0;
}

static PetscErrorCode read_monitors(March *march, double t) {
    if (march->input->spec->monitor_count == 0)
        return 0;
    Vec rate;
    PetscCall(stepper_rate(march->stepper, &rate));
    return model_monitors(march->model, t, stepper_state(march->stepper), rate, march->monitors);
}

static PetscErrorCode write_step(March *march, StepReport *report) {
    double start = phase_clock();
    bool accepted = report->attempt.accepted;
    if (accepted)
        PetscCall(read_monitors(march, report->attempt.data_t));
    if (folder_writable(&march->journal->folder)) {
        report->wall_seconds = tally_wall_seconds(&march->tally);
        json_t *fields = step_event_fields(march->input->spec, march->input->domain, report);
        if (accepted)
            table_append(march->table, fields);
        journal_event(march->journal, "step", fields);
    }
    if (accepted)
        PetscCall(write_snapshots(march, report->attempt.data_t));
    phase_charge(PHASE_OUTPUT, start);
    return 0;
}

static PetscErrorCode make_attempt(March *march, bool *accepted) {
    const System *system = model_system(march->model);
    StepReport report = {.monitors = march->monitors};
    Attempt *attempt = &report.attempt;
    double errors[FIELD_COUNT];
    PetscCall(stepper_attempt(march->stepper, attempt));
    Vec state = stepper_state(march->stepper);
    march->t = attempt->t;
    *accepted = attempt->accepted;
    tally_add(&march->tally, march->input->spec->time.estimator, attempt);
    if (attempt->accepted) {
        bool reached = false;
        PetscCall(catch_up(march, attempt->t));
        PetscCall(show(march, attempt->t, attempt->data_t));
        if (system->add_background)
            PetscCall(system->norms(system->context, march->shown, attempt->norms));
        PetscCall(reference_errors(&march->reference, attempt, march->shown, errors, &reached));
        report.reference_errors = reached ? errors : NULL;
    }
    PetscCall(write_step(march, &report));
    PetscCall(advice_on_attempt(&march->advice, attempt, state));
    if (attempt->failure.kind == FAILURE_FATAL)
        march->failure = attempt->failure;
    return 0;
}

static PetscErrorCode summarize(const March *march, json_t **summary) {
    double memory = 0;
    PetscCall(runtime_peak_memory(&memory));
    *summary = tally_summary(&march->tally, march->stepper);
    json_object_set_new(*summary, "unknowns", json_integer(march->input->domain->unknowns));
    json_object_set_new(*summary, "peak_memory_bytes", json_real_or_null(memory));
    const Folder *folder = &march->journal->folder;
    if (folder_writable(folder))
        json_object_set_new(*summary, "monitors", statistics_of_monitors(folder->path));
    if (march->reference.stepper)
        json_object_set_new(*summary, "reference_seconds", json_real(march->reference.seconds));
    return 0;
}

static bool is_over(const March *march) {
    return stepper_finished(march->stepper) || failure_occurred(&march->failure);
}

PetscErrorCode march_run(March *march, bool resume, json_t **summary) {
    announce(march, resume);
    if (!march->stepper)
        return 0;
    PetscCall(open_results(march));
    int wants = 0;
    // Every run makes one attempt, so that even the shortest time limit lets a job get on.
    while (!is_over(march) && !(wants & (WANT_STOP | WANT_ABANDON))) {
        bool accepted = false;
        PetscCall(make_attempt(march, &accepted));
        PetscCall(agree(march, &wants));
        if (wants == WANT_CHECKPOINT && accepted && !is_over(march))
            PetscCall(save_checkpoint(march));
    }
    if (wants & WANT_ABANDON) // the results lack steps that a new checkpoint would vouch for
        return 0;
    PetscCall(save_checkpoint(march));
    march->stopped = !is_over(march);
    if (march->stopped)
        march->t = stepper_time(march->stepper);
    return stepper_finished(march->stepper) ? summarize(march, summary) : 0;
}

PetscErrorCode march_release(March *march) {
    table_close(march->table);
    job_error_clear(&march->stop.reason);
    free(march->monitors);
    free(march->forcing.signals);
    snapshots_close(&march->snapshots);
    PetscCall(VecDestroy(&march->shown));
    PetscCall(reference_release(&march->reference));
    if (march->stepper)
        PetscCall(stepper_destroy(&march->stepper));
    return march->model ? model_destroy(&march->model) : 0;
}
