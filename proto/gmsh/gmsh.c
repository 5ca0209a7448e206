// Starts Gmsh with no shell, environment or option files. Its input and output are files in
// memory, so that nothing is left behind if we are killed.
#include "proto/gmsh/gmsh.h"

#include <errno.h>
#include <fcntl.h>
#include <poll.h>
#include <signal.h>
#include <spawn.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/wait.h>
#include <time.h>
#include <unistd.h>

#include "proto/base/file.h"
#include "proto/mesh/mesh.h"

enum { SCRIPT_DESCRIPTOR = 3, MESH_DESCRIPTOR = 4, FIRST_UNUSED = 5, LOG_SIZE = 2048 };
enum { POLL_MILLISECONDS = 50 };

static const char POINTER[] = "/mesh/geometry";

typedef struct {
    int script, mesh, log[2];
    char messages[LOG_SIZE]; // the first of them
    const atomic_bool *unwanted;
} Run;

static bool is_unwanted(const Run *run) {
    return run->unwanted && *run->unwanted;
}

// Above the child's descriptors, so that handing one over cannot overwrite another.
static int memory_file(void) {
    int low = memfd_create("gmsh", MFD_CLOEXEC), high = fcntl(low, F_DUPFD_CLOEXEC, FIRST_UNUSED);
    if (low >= 0)
        close(low);
    return high;
}

// Returns 0 or an error number.
static int start(const Run *run, pid_t *pid) {
    static char *const arguments[] = {"gmsh", "/proc/self/fd/3", "-3", "-format", "msh41",
                                      "-o",   "/proc/self/fd/4", "-v", "1",       "-nt",
                                      "1",    "-nopopup",        NULL};
    static char *const environment[] = {"HOME=/dev/null",     "LC_ALL=C",
                                        "OMP_NUM_THREADS=1",  "OPENBLAS_NUM_THREADS=1",
                                        "PATH=/usr/bin:/bin", NULL};
    posix_spawn_file_actions_t files;
    posix_spawn_file_actions_init(&files);
    posix_spawn_file_actions_adddup2(&files, run->log[1], STDOUT_FILENO);
    posix_spawn_file_actions_adddup2(&files, STDOUT_FILENO, STDERR_FILENO);
    posix_spawn_file_actions_addopen(&files, STDIN_FILENO, "/dev/null", O_RDONLY, 0);
    posix_spawn_file_actions_adddup2(&files, run->script, SCRIPT_DESCRIPTOR);
    posix_spawn_file_actions_adddup2(&files, run->mesh, MESH_DESCRIPTOR);
    posix_spawn_file_actions_addclosefrom_np(&files, FIRST_UNUSED);
    posix_spawnattr_t attributes;
    posix_spawnattr_init(&attributes);
    sigset_t signals;
    sigemptyset(&signals);
    posix_spawnattr_setsigmask(&attributes, &signals);
    sigfillset(&signals);
    posix_spawnattr_setsigdefault(&attributes, &signals);
    posix_spawnattr_setflags(&attributes, POSIX_SPAWN_SETSIGMASK | POSIX_SPAWN_SETSIGDEF);
    int error = posix_spawnp(pid, "gmsh", &files, &attributes, arguments, environment);
    posix_spawnattr_destroy(&attributes);
    posix_spawn_file_actions_destroy(&files);
    return error;
}

static long milliseconds_now(void) {
    struct timespec now;
    clock_gettime(CLOCK_MONOTONIC, &now);
    return now.tv_sec * 1000L + now.tv_nsec / 1000000;
}

// Reads the messages until Gmsh ends; false if the time runs out or it is given up first.
static bool follow(Run *run, int seconds) {
    long deadline = milliseconds_now() + 1000L * seconds;
    while (milliseconds_now() < deadline && !is_unwanted(run)) {
        if (poll(&(struct pollfd){.fd = run->log[0], .events = POLLIN}, 1, POLL_MILLISECONDS) <= 0)
            continue;
        char chunk[LOG_SIZE];
        ssize_t length = read(run->log[0], chunk, sizeof chunk);
        if (length == 0)
            return true;
        size_t used = strlen(run->messages);
        if (length > 0)
            snprintf(run->messages + used, sizeof run->messages - used, "%.*s", (int)length, chunk);
    }
    return false;
}

static void report_failure(const Run *run, Diagnostics *faults) {
    const char *error = strstr(run->messages, "Error   : ");
    error = error ? error + strlen("Error   : ") : "it ended abnormally";
    diagnostics_add(
        faults, POINTER,
        "Gmsh could not mesh the geometry (%.*s); look for shapes that barely touch or "
        "nearly coincide, and let them overlap clearly; a thin curved wall needs a smaller `size`",
        (int)strcspn(error, "\n\033"), error);
}

static bool await(Run *run, pid_t pid, int seconds, Diagnostics *faults) {
    bool ended = follow(run, seconds);
    if (!ended)
        kill(pid, SIGKILL);
    int status = 0;
    while (waitpid(pid, &status, 0) < 0 && errno == EINTR)
        continue;
    if (!ended && is_unwanted(run))
        diagnostics_add(faults, POINTER, "the meshing was given up");
    else if (!ended)
        diagnostics_add(faults, POINTER,
                        "Gmsh did not finish within the limit of %d s; use a larger `size` with "
                        "`refine`, or mesh it yourself and give the file",
                        seconds);
    else if (status != 0)
        report_failure(run, faults);
    return ended && status == 0;
}

static char *read_result(const Run *run, size_t *size, Diagnostics *faults) {
    char path[32];
    snprintf(path, sizeof path, "/proc/self/fd/%d", run->mesh);
    char *bytes = file_read(path, MESH_FILE_LIMIT, size);
    if (!bytes)
        diagnostics_add(faults, POINTER, "cannot read the mesh that Gmsh made: %s",
                        strerror(errno));
    return bytes;
}

char *gmsh_run(const char *script, int time_limit_seconds, const atomic_bool *unwanted,
               size_t *size, Diagnostics *faults) {
    Run run = {
        .script = memory_file(), .mesh = memory_file(), .log = {-1, -1}, .unwanted = unwanted};
    bool ready = run.script >= 0 && run.mesh >= 0 && pipe2(run.log, O_CLOEXEC) == 0 &&
                 file_write_all(run.script, script, strlen(script));
    pid_t pid = 0;
    int error = ready ? start(&run, &pid) : errno;
    if (run.log[1] >= 0)
        close(run.log[1]);
    char *bytes = NULL;
    if (error || !ready)
        diagnostics_add(faults, POINTER,
                        "cannot run gmsh, which meshes a geometry: %s; install it (apt install "
                        "gmsh), or give a mesh file",
                        strerror(error));
    else if (await(&run, pid, time_limit_seconds, faults))
        bytes = read_result(&run, size, faults);
    int descriptors[] = {run.script, run.mesh, run.log[0]};
    for (size_t i = 0; i < sizeof descriptors / sizeof *descriptors; i++)
        if (descriptors[i] >= 0)
            close(descriptors[i]);
    return bytes;
}
