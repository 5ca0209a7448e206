#include "solver/run/runtime.h"

#include <dlfcn.h>
#include <errno.h>
#include <jansson.h>
#include <signal.h>

#include "proto/base/memory.h"
#include "solver/run/launcher.h"

enum { SPARE_BYTES = 1 << 20 };

static char first_error[400];
static void (*out_of_memory_handler)(void);
static void *spare_memory;

bool runtime_is_launched(void) {
    return getenv("OMPI_COMM_WORLD_SIZE") || getenv("PMIX_RANK") || getenv("PMI_RANK");
}

// A lone rank needs no helper daemon, no network, no session folder and no survey of the hardware.
static void prepare_lone_rank(void) {
    static const char *const settings[][2] = {
        {"OMPI_MCA_ess_singleton_isolated", "1"},
        {"OMPI_MCA_pml", "ob1"},
        {"OMPI_MCA_btl", "self"},
        {"OMPI_MCA_orte_create_session_dirs", "0"}, // a killed worker would leave one in /tmp
        {"HWLOC_PLUGINS_PATH", "/dev/null"},        // they look for GPUs and X displays
    };
    for (size_t i = 0; i < PETSC_STATIC_ARRAY_LENGTH(settings); i++)
        setenv(settings[i][0], settings[i][1], true);
}

static void prepare_launched_rank(void) {
    // A rank that spins while it waits takes the core from the rank that it waits for. Open MPI
    // yields only if its own ranks outnumber the cores, and knows nothing of other programs.
    setenv("OMPI_MCA_mpi_yield_when_idle", "1", false);
    // With threads, Scotch cuts the mesh differently each time, and no run can be repeated.
    setenv("SCOTCH_PTHREAD_NUMBER", "1", true);
}

// These libraries read their environment when they were loaded, and which BLAS that was is the
// system's choice.
static void use_one_thread(void) {
    static const char *const setters[] = {"openblas_set_num_threads", "omp_set_num_threads",
                                          "MKL_Set_Num_Threads"};
    for (size_t i = 0; i < PETSC_STATIC_ARRAY_LENGTH(setters); i++) {
        void (*set_threads)(int) = (void (*)(int))dlsym(RTLD_DEFAULT, setters[i]);
        if (set_threads)
            set_threads(1);
    }
}

static PetscErrorCode note_error(MPI_Comm comm, int line, const char *function, const char *file,
                                 PetscErrorCode error, PetscErrorType type, const char *message,
                                 void *context) {
    (void)comm, (void)context;
    if (type == PETSC_ERROR_INITIAL && !first_error[0])
        snprintf(first_error, sizeof first_error, "%s (in %s)", message ? message : "", function);
    if (first_error[0]) // otherwise the code only carries a Failure to the top
        fprintf(stderr, "PETSc error %d in %s, %s:%d\n", (int)error, function, file, line);
    return error;
}

PetscErrorCode runtime_start(void) {
    static char *words[] = {"rubato-solve", "-skip_petscrc", "-no_signal_handler", NULL};
    static char **arguments = words;
    static int count = PETSC_STATIC_ARRAY_LENGTH(words) - 1;
    unsetenv("PETSC_OPTIONS");
    unsetenv("PETSC_OPTIONS_YAML");
    if (runtime_is_launched())
        prepare_launched_rank();
    else
        prepare_lone_rank();
    use_one_thread();
    PetscCall(PetscInitialize(&count, &arguments, NULL, NULL));
    const char *options = getenv("RUBATO_PETSC_OPTIONS");
    if (options)
        PetscCall(PetscOptionsInsertString(NULL, options));
    PetscCall(launcher_watch());
    return PetscPushErrorHandler(note_error, NULL);
}

void runtime_stop(void) {
    launcher_release();
    PetscPopErrorHandler();
    PetscFinalize();
}

int runtime_rank(void) {
    int rank = 0;
    MPI_Comm_rank(PETSC_COMM_WORLD, &rank);
    return rank;
}

int runtime_rank_count(void) {
    int count = 1;
    MPI_Comm_size(PETSC_COMM_WORLD, &count);
    return count;
}

// Our allocator aborts when memory runs out, as C++ libraries do. Any other abort is a crash, and
// takes its course when this returns.
static void on_abort(int number) {
    (void)number;
    if (errno != ENOMEM)
        return;
    free(spare_memory); // NOLINT(bugprone-signal-handler): abort() called us, outside malloc
    out_of_memory_handler();
}

static void *allocate_json(size_t size) {
    return memory_resize(NULL, size, 1);
}

void runtime_on_out_of_memory(void (*handler)(void)) {
    out_of_memory_handler = handler;
    spare_memory = memory_resize(NULL, SPARE_BYTES, 1);
    json_set_alloc_funcs(allocate_json, free);
    sigaction(SIGABRT, &(struct sigaction){.sa_handler = on_abort, .sa_flags = SA_RESETHAND}, NULL);
}

void runtime_explain(PetscErrorCode error, Failure *failure) {
    if (error == PETSC_ERR_MEM)
        failure_set(failure, FAILURE_FATAL, "out_of_memory",
                    "The job ran out of memory. Use a coarser mesh, or give it more memory.");
    else
        failure_set(failure, FAILURE_FATAL, "internal_error",
                    "The solver met a fault of its own, not of the job: PETSc error %d. %s",
                    (int)error, first_error);
}

PetscErrorCode runtime_share_text(char **text) {
    bool sender = runtime_rank() == 0;
    int size = sender && *text ? (int)strlen(*text) + 1 : 0;
    PetscCallMPI(MPI_Bcast(&size, 1, MPI_INT, 0, PETSC_COMM_WORLD));
    if (!sender)
        *text = size ? memory_array((size_t)size, 1) : NULL;
    if (size)
        PetscCallMPI(MPI_Bcast(*text, size, MPI_CHAR, 0, PETSC_COMM_WORLD));
    return 0;
}

// getrusage() would include the memory of the process that forked us.
PetscErrorCode runtime_peak_memory(double *bytes) {
    static const char label[] = "VmHWM:";
    double own = NAN;
    FILE *status = fopen("/proc/self/status", "re");
    for (char line[256]; status && fgets(line, sizeof line, status);)
        if (strncmp(line, label, strlen(label)) == 0)
            own = 1024 * strtod(line + strlen(label), NULL);
    if (status)
        fclose(status);
    PetscCallMPI(MPI_Allreduce(&own, bytes, 1, MPI_DOUBLE, MPI_SUM, PETSC_COMM_WORLD));
    return 0;
}
