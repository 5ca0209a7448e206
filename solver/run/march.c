// The ranks take every decision together, after each attempt. Until then a rank 0 that cannot write
// keeps up with the others' collective calls, so nobody is left waiting.
#include "solver/run/march.h"

#include "proto/base/version.h"
#include "proto/job/json_text.h"
#include "solver/algebra/instruction_set.h"
#include "solver/algebra/phase.h"
#include "solver/fem/distribution.h"
#include "solver/run/runtime.h"
#include "solver/run/signals.h"

enum { WANT_CHECKPOINT = 1, WANT_STOP = 2, WANT_ABANDON = 4 };

static const double CHECKPOINT_SHARE = 0.02;      // of the run time, at most
static const double CHECKPOINT_MIN_SECONDS = 0.1; // so that a short job that is killed gets on
static const double CHECKPOINT_MAX_SECONDS = 60;  // unless the share forbids it
static const double STOP_PATIENCE_SECONDS = 5;    // for the reference to catch up with a step

static PetscErrorCode archive_all(March *march, Checkpoint *checkpoint) {
    PetscCall(passes_archive(&march->passes, checkpoint_group(checkpoint, "passes")));
    PetscCall(stepper_archive(march->stepper, checkpoint_group(checkpoint, "stepper")));
    if (march->passes.number)
        PetscCall(stepper_archive_audit(march->stepper, checkpoint_group(checkpoint, "audit")));
    PetscCall(report_archive(&march->report, checkpoint_group(checkpoint, "report")));
    PetscCall(reference_archive(&march->reference, checkpoint_group(checkpoint, "reference")));
    PetscCall(snapshots_archive(&march->report.fields.snapshots,
                                checkpoint_group(checkpoint, "snapshots")));
    PetscCall(advice_archive(&march->advice, checkpoint_group(checkpoint, "advice")));
    PetscCall(model_archive(march->model, checkpoint_group(checkpoint, "model")));
    if (march->steady)
        PetscCall(steady_archive(march->steady, checkpoint_group(checkpoint, "steady")));
    if (march->cycles.stepper)
        PetscCall(cycles_archive(&march->cycles, checkpoint_group(checkpoint, "cycles")));
    return tally_archive(&march->tally, checkpoint_group(checkpoint, "tally"));
}

static void stop_if_settled(March *march) {
    if (march->cycles.stepper && cycles_have_settled(&march->cycles))
        march->passes.options.end = stepper_time(march->stepper);
}

static PetscErrorCode load_checkpoint(March *march) {
    Checkpoint checkpoint;
    checkpoint_begin_loading(&checkpoint, PETSC_COMM_WORLD, march->model, &march->journal->folder,
                             &march->failure);
    PetscErrorCode error = archive_all(march, &checkpoint);
    checkpoint_end(&checkpoint, !error);
    stop_if_settled(march);
    if (march->steady && !error)
        steady_recall_failure(march->steady, &march->failure);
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
    report_sync(&march->report);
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

static PetscErrorCode prepare_settling(March *march) {
    const Spec *spec = march->input->spec;
    Passes *passes = &march->passes;
    bool traps_fluid = false;
    if (!spec->time.steady && spec->time.period == 0)
        return 0;
    PetscCall(model_traps_fluid(march->model, &traps_fluid));
    if (spec->time.steady) {
        steady_check_problem(&march->forcing, traps_fluid, &march->failure);
        return steady_create(spec, march->input->domain, march->model, passes->units,
                             march->stepper, march->journal, &march->steady);
    }
    passes->options.accelerate &= !traps_fluid; // a leap would change its volume
    periodic_check_data(&spec->time, &march->forcing, &march->failure);
    return cycles_create(&passes->options, &march->forcing, passes->units, march->stepper,
                         &march->cycles);
}

static PetscErrorCode create_steppers(March *march, bool settle) {
    const System *system = model_system(march->model);
    Vec initial;
    PetscCall(VecDuplicate(system->layout, &initial));
    PetscCall(model_initial_state(march->model, initial, &march->impulsive, &march->failure));
    if (!failure_occurred(&march->failure)) {
        PetscCall(stepper_create(system, &march->passes.options, initial, &march->stepper));
        stepper_watch(march->stepper, &march->forcing);
        if (march->passes.number)
            PetscCall(stepper_aim(march->stepper, &march->passes.goal));
        if (settle && !march->passes.options.steady)
            PetscCall(stepper_settle(march->stepper, &march->initial_change));
        PetscCall(reference_start(&march->reference, system, &march->passes.options,
                                  &march->forcing, stepper_state(march->stepper)));
        PetscCall(prepare_settling(march));
    }
    return VecDestroy(&initial);
}

PetscErrorCode march_prepare(March *march) {
    const Spec *spec = march->input->spec;
    if (spec->time.accuracy > 0 || spec->time.breakpoint_count > 0 || spec->time.steady)
        PetscCall(signals_find(spec, march->input->domain, &march->forcing));
    PetscCall(distribution_deal(PETSC_COMM_WORLD, spec, &march->input->domain));
    const Domain *domain = march->input->domain;
    Journal *journal = march->journal;
    PetscCall(model_create(PETSC_COMM_WORLD, spec, domain, &march->model));
    march->tally.started = march->started;
    march->advice =
        (Advice){.spec = spec, .domain = domain, .model = march->model, .journal = journal};
    march->stop = (StopWatch){
        .folder = &journal->folder, .started = march->started, .limit = spec->max_wall_seconds};
    PetscCall(report_create(spec, domain, march->model, journal, &march->report));
    passes_prepare(&march->passes, spec, domain, &march->forcing);
    PetscCall(create_steppers(march, !march->input->has_checkpoint));
    phase_charge(PHASE_SETUP, march->started);
    return march->stepper && march->input->has_checkpoint ? load_checkpoint(march) : 0;
}

static void announce_resumption(const March *march) {
    json_t *fields = json_pack("{si sf}", "step", stepper_step(march->stepper), "t", march->t);
    if (march->passes.number)
        json_object_set_new(fields, "pass", json_integer(march->passes.number));
    journal_event(march->journal, "resumed", fields);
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
    json_object_set_new(start, "end", json_real(input->spec->time.end));
    journal_event(journal, "start", start);
    march->t = march->stepper ? stepper_time(march->stepper) : 0;
    if (resumed && march->stepper)
        announce_resumption(march);
    journal_warn_all(journal, &input->warnings);
    if (input->has_checkpoint)
        return;
    journal_warn_all(journal, &input->spec->warnings);
    journal_warn_all(journal, &input->domain->warnings);
    // How it starts leaves no trace in a fluid that has settled.
    if (!march->steady && (!march->cycles.stepper || input->spec->has_solid))
        advice_on_start(&march->advice, march->impulsive, march->initial_change);
}

PetscErrorCode march_begin(March *march, bool resume) {
    announce(march, resume);
    schedule_checkpoint(march, 0);
    return march->stepper
               ? report_open(&march->report, march->stepper, march->input->has_checkpoint)
               : 0;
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

static PetscErrorCode follow_cycles(March *march, const Attempt *step) {
    bool ended = false;
    PetscCall(cycles_follow(&march->cycles, step, &ended));
    if (!ended)
        return 0;
    periodic_announce(&march->cycles, march->journal);
    stop_if_settled(march);
    return 0;
}

// The run may be saved after any attempt that has got it on.
static PetscErrorCode make_attempt(March *march, bool *got_on) {
    Attempt attempt;
    PetscCall(cycles_prepare_step(&march->cycles));
    if (march->steady)
        PetscCall(steady_advance(march->steady, &march->tally, &attempt, &march->failure));
    else
        PetscCall(stepper_attempt(march->stepper, &attempt));
    *got_on = attempt.accepted || march->steady;
    if (march->steady && !attempt.accepted)
        return 0;
    march->t = attempt.t;
    tally_add(&march->tally, march->input->spec->time.estimator, &attempt);
    if (attempt.accepted)
        PetscCall(catch_up(march, attempt.t));
    PetscCall(report_attempt(&march->report, march->stepper, &march->reference, &attempt,
                             tally_wall_seconds(&march->tally)));
    PetscCall(advice_on_attempt(&march->advice, &attempt, stepper_state(march->stepper)));
    if (attempt.failure.kind == FAILURE_FATAL)
        march->failure = attempt.failure;
    return attempt.accepted && march->cycles.stepper ? follow_cycles(march, &attempt) : 0;
}

static bool is_over(const March *march) {
    return stepper_finished(march->stepper) || failure_occurred(&march->failure);
}

PetscErrorCode march_on(March *march, bool *complete) {
    *complete = false;
    if (!march->stepper)
        return 0;
    int wants = 0;
    // Every run makes one attempt, so that even the shortest time limit lets a job get on.
    while (!is_over(march) && !(wants & (WANT_STOP | WANT_ABANDON))) {
        bool got_on = false;
        PetscCall(make_attempt(march, &got_on));
        PetscCall(agree(march, &wants));
        if (wants == WANT_CHECKPOINT && got_on && !is_over(march))
            PetscCall(save_checkpoint(march));
    }
    if (wants & WANT_ABANDON) // the results lack steps that a new checkpoint would vouch for
        return 0;
    PetscCall(save_checkpoint(march));
    march->stopped = !is_over(march);
    if (march->stopped)
        march->t = stepper_time(march->stepper);
    *complete = stepper_finished(march->stepper) && !failure_occurred(&march->failure);
    return 0;
}

PetscErrorCode march_rewind(March *march) {
    Folder *folder = &march->journal->folder;
    // A crash from here on must not find a checkpoint whose results are gone.
    folder_remove(folder, JOB_CHECKPOINT);
    folder_sync(folder, ".");
    passes_advance(&march->passes, march->stepper);
    tally_begin_pass(&march->tally, march->stepper);
    march->passes.options.end = march->input->spec->time.end;
    PetscCall(cycles_release(&march->cycles));
    PetscCall(stepper_destroy(&march->stepper));
    PetscCall(reference_release(&march->reference));
    PetscCall(create_steppers(march, true));
    if (!march->stepper)
        return 0;
    march->t = 0;
    announce_resumption(march);
    PetscCall(report_rewind(&march->report, march->stepper));
    return save_checkpoint(march);
}

PetscErrorCode march_summarize(const March *march, json_t **summary) {
    double memory = 0;
    PetscCall(runtime_peak_memory(&memory));
    *summary = tally_summary(&march->tally, march->stepper);
    json_object_set_new(*summary, "unknowns", json_integer(march->input->domain->unknowns));
    json_object_set_new(*summary, "peak_memory_bytes", json_real_or_null(memory));
    report_summarize(&march->report, *summary);
    if (march->steady)
        json_object_set_new(*summary, "steady", steady_summary(march->steady));
    if (march->cycles.stepper)
        json_object_set_new(*summary, "periodic", periodic_summary(&march->cycles));
    if (march->reference.stepper)
        json_object_set_new(*summary, "reference_seconds", json_real(march->reference.seconds));
    if (march->passes.number) {
        json_object_set_new(*summary, "passes", json_integer(march->passes.number));
        report_accuracy(&march->report, march->stepper, *summary);
    }
    return 0;
}

PetscErrorCode march_release(March *march) {
    job_error_clear(&march->stop.reason);
    PetscCall(report_release(&march->report));
    PetscCall(reference_release(&march->reference));
    PetscCall(steady_destroy(&march->steady));
    PetscCall(cycles_release(&march->cycles));
    PetscCall(stepper_destroy(&march->stepper));
    passes_release(&march->passes);
    free(march->forcing.signals);
    return march->model ? model_destroy(&march->model) : 0;
}
