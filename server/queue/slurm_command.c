// The standard streams are files in memory, not pipes: the program has its whole input from the
// start and can always write, so it finishes properly even if the daemon is killed meanwhile.
#include "server/queue/slurm_command.h"

#include <errno.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/stat.h>
#include <unistd.h>

#include "proto/base/file.h"
#include "proto/base/memory.h"

enum { STREAMS = 3, PATIENCE_MS = 60 * 1000 };

typedef struct {
    uv_process_t process;
    uv_timer_t deadline;
    int streams[STREAMS];
    char *program;
    int start_error; // a libuv code
    int64_t exit_status;
    int exit_signal;
    SlurmCommandDone *done;
    void *context;
} Command;

static char *read_stream(int descriptor) {
    struct stat status;
    if (fstat(descriptor, &status) != 0)
        return NULL;
    char *text = memory_array((size_t)status.st_size + 1, 1);
    if (pread(descriptor, text, (size_t)status.st_size, 0) == status.st_size)
        return text;
    free(text);
    return NULL;
}

static char *read_complaint(const Command *command) {
    if (command->start_error)
        return memory_format("cannot run %s: %s", command->program,
                             uv_strerror(command->start_error));
    char *text = read_stream(command->streams[STDERR_FILENO]);
    if (!text || !*text) {
        free(text);
        return memory_format("%s gave no answer", command->program);
    }
    for (char *end = strchr(text, '\n'); end; end = strchr(end, '\n'))
        *end = end[1] ? ' ' : '\0';
    return text;
}

static bool mentions(const char *text, const char *const *phrases, size_t count) {
    for (size_t i = 0; i < count; i++)
        if (strcasestr(text, phrases[i]))
            return true;
    return false;
}

// Slurm's programs exit with 1 whatever the cause, so only their words tell an outage.
static bool tells_of_outage(const char *complaint) {
    static const char *const signs[] = {
        "unable to contact", "timed out",   "zero bytes",   "connection",
        "communication",     "temporarily", "standby mode", "authentication",
    };
    return mentions(complaint, signs, sizeof signs / sizeof *signs);
}

// From Slurm's table of errors, and the names of its limits on a single job. A site's plugin may
// say anything, and waiting loses nothing, so whatever is not known here may pass.
bool slurm_refusal_lasts(const char *complaint) {
    static const char *const signs[] = {
        "invalid partition",
        "no partition specified",
        "invalid account",
        "invalid qos",
        "specification invalid",
        "invalid feature",
        "invalid generic resource",
        "invalid license",
        "invalid wckey",
        "time limit is invalid",
        "reservation is invalid",
        "access denied",
        "access/permission denied",
        "group not permitted",
        "more processors requested",
        "node configuration is not available",
        "memory required by task",
        "too long",
        "PerJob",
        "PerNode",
        "QOSMin",
    };
    return mentions(complaint, signs, sizeof signs / sizeof *signs);
}

static void report(const Command *command) {
    bool succeeded = !command->start_error && !command->exit_status && !command->exit_signal;
    char *text = succeeded ? read_stream(command->streams[STDOUT_FILENO]) : NULL;
    SlurmOutcome outcome = SLURM_COMMAND_SUCCEEDED;
    if (!text) {
        text = read_complaint(command);
        bool unsure = succeeded || command->exit_signal || tells_of_outage(text);
        outcome = unsure ? SLURM_COMMAND_UNANSWERED : SLURM_COMMAND_REFUSED;
    }
    command->done(command->context, outcome, text);
    free(text);
}

static void on_closed(uv_handle_t *deadline) {
    Command *command = deadline->data;
    report(command);
    for (int i = 0; i < STREAMS; i++)
        if (command->streams[i] >= 0)
            close(command->streams[i]);
    free(command->program);
    free(command);
}

static void on_process_closed(uv_handle_t *process) {
    Command *command = process->data;
    uv_close((uv_handle_t *)&command->deadline, on_closed);
}

static void on_process_exit(uv_process_t *process, int64_t status, int signal) {
    Command *command = process->data;
    command->exit_status = status;
    command->exit_signal = signal;
    uv_timer_stop(&command->deadline);
    uv_close((uv_handle_t *)process, on_process_closed);
}

static void on_deadline(uv_timer_t *deadline) {
    Command *command = deadline->data;
    uv_process_kill(&command->process, SIGKILL);
}

static bool open_streams(Command *command, const char *input) {
    bool opened = true;
    for (int i = 0; i < STREAMS; i++) {
        command->streams[i] = memfd_create("slurm", MFD_CLOEXEC);
        opened = opened && command->streams[i] >= 0;
    }
    int in = command->streams[STDIN_FILENO];
    return opened && file_write_all(in, input, strlen(input)) && lseek(in, 0, SEEK_SET) == 0;
}

// A filter such as SQUEUE_PARTITION would hide jobs, and they would be taken for gone. So would an
// array's members, and an sbatch that waits for its job never answers.
static bool is_harmful(const char *variable) {
    static const char *const starts[] = {"SQUEUE_", "SCANCEL_",
                                         "SBATCH_ARRAY_INX=", "SBATCH_WAIT="};
    for (size_t i = 0; i < sizeof starts / sizeof *starts; i++)
        if (strncmp(variable, starts[i], strlen(starts[i])) == 0)
            return true;
    return false;
}

static char **environment_without_filters(void) {
    size_t count = 0, kept = 0;
    while (environ[count])
        count++;
    char **variables = memory_array(count + 1, sizeof *variables);
    for (size_t i = 0; i < count; i++)
        if (!is_harmful(environ[i]))
            variables[kept++] = environ[i];
    return variables;
}

static int spawn(uv_loop_t *loop, Command *command, const char *const *arguments) {
    uv_stdio_container_t stdio[STREAMS];
    for (int i = 0; i < STREAMS; i++)
        stdio[i] = (uv_stdio_container_t){.flags = UV_INHERIT_FD, .data.fd = command->streams[i]};
    uv_process_options_t options = {
        .file = arguments[0],
        .args = (char **)arguments,
        .env = environment_without_filters(),
        .flags = UV_PROCESS_DETACHED, // out of reach of a Ctrl-C that is meant for the daemon
        .stdio = stdio,
        .stdio_count = STREAMS,
        .exit_cb = on_process_exit,
    };
    int error = uv_spawn(loop, &command->process, &options);
    free(options.env);
    return error;
}

void slurm_command_run(uv_loop_t *loop, const char *const *arguments, const char *input,
                       SlurmCommandDone *done, void *context) {
    Command *command = memory_array(1, sizeof *command);
    *command = (Command){.program = memory_text(arguments[0]), .done = done, .context = context};
    uv_timer_init(loop, &command->deadline);
    command->deadline.data = command->process.data = command;
    if (!open_streams(command, input)) {
        command->start_error = uv_translate_sys_error(errno);
        uv_close((uv_handle_t *)&command->deadline, on_closed);
        return;
    }
    command->start_error = spawn(loop, command, arguments);
    if (command->start_error)
        uv_close((uv_handle_t *)&command->process, on_process_closed);
    else
        uv_timer_start(&command->deadline, on_deadline, PATIENCE_MS, 0);
}

bool slurm_command_exists(const char *program) {
    const char *path = getenv("PATH");
    char *folders = memory_text(path ? path : "/usr/bin:/bin"), *rest = folders;
    bool found = false;
    while (rest && !found) {
        char *candidate = memory_format("%s/%s", strsep(&rest, ":"), program);
        found = access(candidate, X_OK) == 0;
        free(candidate);
    }
    free(folders);
    return found;
}
