// Runs one of Slurm's client programs without blocking the loop.
#pragma once

#include <stdbool.h>
#include <uv.h>

typedef enum {
    SLURM_COMMAND_SUCCEEDED,
    SLURM_COMMAND_REFUSED,    // it certainly had no effect
    SLURM_COMMAND_UNANSWERED, // the controller could not be heard, and may yet have acted
} SlurmOutcome;

// `text` is the standard output after a success, and otherwise the complaint, on one line.
typedef void SlurmCommandDone(void *context, SlurmOutcome outcome, const char *text);

// `arguments` ends with NULL, and its first is looked up on PATH. `input` is the standard input.
// `done` is called once, and never from within this call.
void slurm_command_run(uv_loop_t *loop, const char *const *arguments, const char *input,
                       SlurmCommandDone *done, void *context);

// Whether sbatch would refuse the job again, however long it waited.
bool slurm_refusal_lasts(const char *complaint);

bool slurm_command_exists(const char *program); // on PATH
