#include "solver/run/job.h"

#include <unistd.h>

#include "proto/job/json_text.h"
#include "solver/algebra/phase.h"
#include "solver/output/previous.h"
#include "solver/run/march.h"
#include "solver/run/runtime.h"

enum { RANK_0_GRACE_SECONDS = 2 };

typedef struct {
    const Options *options;
    Journal journal;
    Input input;
    March march;
    Failure refusal; // of the folder, the checkpoint, or the input on another rank
    json_t *summary;
} Job;

static Job *current_job; // until its ending is recorded

// A run that ends before it began is logged only where that spoils no earlier run's record.
static JobExit end(Job *job, JobExit exit, json_t *fields) {
    Folder *folder = &job->journal.folder;
    if (!job->journal.open && (job->options->resume || !previous_has_results(folder))) {
        folder_make_room(folder);
        if (!job->options->resume) {
            folder_remove(folder, JOB_EVENTS);
            folder_remove(folder, JOB_STATUS);
        }
        journal_open(&job->journal);
    }
    return journal_end(&job->journal, exit, fields);
}

static JobExit end_with_failure(Job *job, JobExit exit, const Failure *failure) {
    return end(job, exit, event_error_fields(failure->code, failure->message, job->march.t));
}

static JobExit end_with_faults(Job *job) {
    const Diagnostics *faults = &job->input.faults;
    json_t *errors = json_array();
    char *message = memory_format("%s cannot be run:", job->options->spec_path);
    for (size_t i = 0; i < faults->count; i++) {
        const Diagnostic *fault = &faults->items[i];
        json_array_append_new(errors,
                              json_pack("{so so}", "pointer", json_string_lossy(fault->pointer),
                                        "detail", json_string_lossy(fault->detail)));
        char *longer = memory_format("%s%s%s%s%s", message, faults->count > 1 ? "\n  " : " ",
                                     fault->pointer, *fault->pointer ? ": " : "", fault->detail);
        free(message);
        message = longer;
    }
    json_t *fields = event_error_fields("bad_input", message, NAN);
    json_object_set_new(fields, "errors", errors);
    free(message);
    return end(job, JOB_EXIT_BAD_INPUT, fields);
}

static JobExit record_ending(Job *job) {
    March *march = &job->march;
    const Folder *folder = &job->journal.folder;
    if (job->input.faults.count > 0)
        return end_with_faults(job);
    if (failure_occurred(&job->refusal))
        return end_with_failure(job, JOB_EXIT_BAD_INPUT, &job->refusal);
    if (failure_occurred(&march->failure))
        return end_with_failure(job, JOB_EXIT_FAILED, &march->failure);
    if (failure_occurred(&folder->failure)) {
        bool users_choice = !folder->claimed && strcmp(folder->failure.code, "disk_full") != 0;
        return end_with_failure(job, users_choice ? JOB_EXIT_BAD_INPUT : JOB_EXIT_FAILED,
                                &folder->failure);
    }
    if (!march->stopped)
        return end(job, JOB_EXIT_DONE, json_incref(job->summary));
    const JobError *reason = stop_reason(&march->stop);
    return end(job, JOB_EXIT_STOPPED, event_error_fields(reason->code, reason->message, march->t));
}

// After a fault in a library, nothing is known of the other ranks, which may be waiting for this
// one. So there is no collective call here, and the launcher ends them when this process is gone.
__attribute__((noreturn)) static void crash(Job *job, PetscErrorCode error) {
    Failure failure;
    runtime_explain(error, &failure);
    if (runtime_rank() == 0) {
        end_with_failure(job, JOB_EXIT_FAILED, &failure);
    } else {
        fprintf(stderr, "rubato-solve: rank %d: %s\n", runtime_rank(), failure.message);
        sleep(RANK_0_GRACE_SECONDS); // it may have the same fault to record
    }
    if (runtime_rank_count() > 1)
        MPI_Abort(PETSC_COMM_WORLD, JOB_EXIT_FAILED);
    _exit(JOB_EXIT_FAILED);
}

static void crash_for_memory(void) {
    if (current_job)
        crash(current_job, PETSC_ERR_MEM);
}

static PetscErrorCode run_passes(Job *job) {
    March *march = &job->march;
    for (;;) {
        bool complete = false;
        PetscCall(march_on(march, &complete));
        if (!complete)
            return 0;
        if (passes_judge(&march->passes, march->stepper) != VERDICT_REPEAT)
            break;
        PetscCall(march_rewind(march));
    }
    passes_warn(&march->passes, march->stepper, &job->journal);
    if (march->cycles.stepper)
        periodic_warn(&march->cycles, &job->journal);
    return march_summarize(march, &job->summary);
}

static PetscErrorCode work(Job *job) {
    const Options *options = job->options;
    Folder *folder = &job->journal.folder;
    if (runtime_rank() == 0)
        folder_claim(folder, options->out);
    if (folder_writable(folder))
        input_load(&job->input, options, folder, &job->refusal);
    bool accepted = false;
    PetscCall(input_share(&job->input, &accepted, &job->refusal));
    if (!accepted)
        return 0;
    PetscErrorCode error = march_prepare(&job->march);
    if (error && failure_occurred(&job->march.failure)) {
        job->refusal = job->march.failure;
        return 0;
    }
    PetscCall(error);
    input_install(&job->input, options->resume, folder);
    journal_open(&job->journal);
    PetscCall(march_begin(&job->march, options->resume));
    return run_passes(job);
}

JobExit job_run(const Options *options) {
    Job job = {.options = options};
    job.march =
        (March){.input = &job.input, .journal = &job.journal, .started = phase_clock(), .t = NAN};
    stop_catch_signals();
    // A launcher gives its ranks a terminal of its own, wherever its output goes.
    console_open(&job.journal.console, !runtime_is_launched());
    if (runtime_start())
        return JOB_EXIT_FAILED;
    current_job = &job;
    runtime_on_out_of_memory(crash_for_memory);

    PetscErrorCode error = work(&job);
    if (error)
        crash(&job, error);
    int exit = runtime_rank() == 0 ? (int)record_ending(&job) : 0;
    current_job = NULL;
    MPI_Bcast(&exit, 1, MPI_INT, 0, PETSC_COMM_WORLD);

    json_decref(job.summary);
    march_release(&job.march);
    input_release(&job.input);
    folder_release(&job.journal.folder);
    runtime_stop();
    return (JobExit)exit;
}
