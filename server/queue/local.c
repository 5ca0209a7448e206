// Runs workers on this machine. A handle is the number of the worker's session.
//
// A worker takes worker.lock only some time after it starts. So the daemon locks worker.log before
// handing it over as standard error: that lock lasts from the fork to the worker's last breath,
// and any later daemon can see it.
#include <errno.h>
#include <fcntl.h>
#include <stdlib.h>
#include <string.h>
#include <sys/file.h>
#include <sys/queue.h>
#include <unistd.h>

#include "proto/job/folder.h"
#include "proto/job/lock.h"
#include "server/base/folder.h"
#include "server/base/text.h"
#include "server/queue/executor.h"
#include "server/queue/process.h"

typedef struct Child Child;

typedef struct {
    Executor executor;
    uv_loop_t *loop;
    const Settings *settings;
    LIST_HEAD(, Child) children;
} Local;

// A worker that this daemon started, kept until its end has been reported.
struct Child {
    uv_process_t process;
    Local *local;
    char *job_id;
    char *cause; // NULL while it runs
    bool was_killed;
    LIST_ENTRY(Child) link;
};

// One call's part in the thread pool.
typedef struct {
    uv_work_t work;
    Local *local;
    char *job_id, *folder;
    int ranks;
    pid_t session; // 0 if not known
    WorkerStarted *started;
    WorkerProbed *probed;
    void *context;
    int log, cause;
    bool wants_memory, alive;
    int64_t memory_bytes;
} Errand;

static Errand *errand_create(Executor *executor, const Worker *worker, void *context) {
    int64_t session = 0;
    Errand *errand = memory_array(1, sizeof *errand);
    *errand = (Errand){.local = (Local *)executor,
                       .job_id = memory_text(worker->job_id),
                       .folder = memory_text(worker->folder),
                       .ranks = worker->ranks,
                       .wants_memory = worker->wants_memory,
                       .context = context};
    errand->work.data = errand;
    if (worker->handle && text_to_count(worker->handle, &session))
        errand->session = (pid_t)session;
    return errand;
}

static void errand_free(uv_work_t *work, int status) {
    (void)status;
    Errand *errand = work->data;
    free(errand->job_id);
    free(errand->folder);
    free(errand);
}

static void free_child(uv_handle_t *process) {
    Child *child = process->data;
    free(child->job_id);
    free(child->cause);
    free(child);
}

static void forget_child(Child *child) {
    LIST_REMOVE(child, link);
    uv_close((uv_handle_t *)&child->process, free_child);
}

static void exited(uv_process_t *process, int64_t status, int signal) {
    Child *child = process->data;
    const char *name = signal ? sigabbrev_np(signal) : NULL;
    child->cause = signal ? memory_format("it was killed by SIG%s", name ? name : "RT")
                          : memory_format("it exited with status %d", (int)status);
    child->was_killed = signal;
    Executor *executor = &child->local->executor;
    executor->notify(executor->listener, child->job_id);
}

// Nothing else is passed on: PETSc and MPI take options from the environment.
static char **clean_environment(void) {
    static const char *const kept[] = {"PATH=",
                                       "HOME=",
                                       "TMPDIR=",
                                       "LD_LIBRARY_PATH=",
                                       "OPENBLAS_CORETYPE=",
                                       "RUBATO_INSTRUCTION_SET=",
                                       "RUBATO_PETSC_OPTIONS="};
    static char *const fixed[] = {"OMP_NUM_THREADS=1", "OPENBLAS_NUM_THREADS=1"};
    enum { KEPT = sizeof kept / sizeof *kept, FIXED = sizeof fixed / sizeof *fixed };
    char **variables = memory_array(KEPT + FIXED + 1, sizeof *variables);
    char **next = mempcpy(variables, fixed, sizeof fixed);
    for (size_t i = 0; i < KEPT; i++)
        for (char **variable = environ; *variable; variable++)
            if (strncmp(*variable, kept[i], strlen(kept[i])) == 0) {
                *next++ = *variable;
                break;
            }
    return variables;
}

// Returns an error message, or NULL.
static char *spawn(Errand *errand, Child *child) {
    enum { LAUNCHER_WORDS = 7 };
    char *spec = job_path(errand->folder, JOB_SPEC), *ranks = memory_format("%d", errand->ranks);
    // Jobs share the machine, so ranks are not bound to cores; --cores is the only count of them.
    char *words[] = {"mpirun",
                     "--allow-run-as-root",
                     "--oversubscribe",
                     "--bind-to",
                     "none",
                     "-n",
                     ranks,
                     errand->local->settings->worker,
                     spec,
                     "--out",
                     errand->folder,
                     "--resume",
                     NULL};
    char **command = errand->ranks > 1 ? words : words + LAUNCHER_WORDS;
    uv_stdio_container_t streams[] = {{.flags = UV_IGNORE},
                                      {.flags = UV_IGNORE},
                                      {.flags = UV_INHERIT_FD, .data.fd = errand->log}};
    uv_process_options_t options = {.exit_cb = exited,
                                    .file = command[0],
                                    .args = command,
                                    .env = clean_environment(),
                                    .cwd = errand->folder,
                                    .flags = UV_PROCESS_DETACHED,
                                    .stdio_count = sizeof streams / sizeof *streams,
                                    .stdio = streams};
    int status = uv_spawn(errand->local->loop, &child->process, &options);
    char *error = status ? memory_format("%s: %s", command[0], uv_strerror(status)) : NULL;
    errand->cause = -status;
    if (!error) // workers may fill every core, and the daemon must still answer promptly
        session_be_nice(child->process.pid);
    free(options.env);
    free(ranks);
    free(spec);
    return error;
}

static void open_log(uv_work_t *work) {
    Errand *errand = work->data;
    char *path = job_path(errand->folder, JOB_WORKER_LOG);
    errand->log = open(path, O_RDWR | O_CREAT | O_APPEND | O_CLOEXEC, 0666);
    errand->cause = errand->log < 0 || flock(errand->log, LOCK_SH) != 0 ? errno : 0;
    free(path);
}

static StartOutcome outcome_of(int cause) {
    if (cause == 0)
        return START_DONE;
    bool may_pass = cause_is_full_disk(cause) || cause == EAGAIN || cause == ENOMEM ||
                    cause == EMFILE || cause == ENFILE || cause == ETXTBSY;
    return may_pass ? START_REFUSED : START_FAILED;
}

static void launch(uv_work_t *work, int status) {
    Errand *errand = work->data;
    char *error = NULL, *handle = NULL;
    if (errand->cause) {
        error = memory_format(JOB_WORKER_LOG ": %s", strerror(errand->cause));
    } else {
        Child *child = memory_array(1, sizeof *child);
        *child = (Child){.local = errand->local, .job_id = memory_text(errand->job_id)};
        child->process.data = child;
        LIST_INSERT_HEAD(&errand->local->children, child, link);
        if ((error = spawn(errand, child)))
            forget_child(child);
        else
            handle = memory_format("%d", child->process.pid);
    }
    if (errand->log >= 0)
        close(errand->log);
    errand->started(errand->context, outcome_of(errand->cause), error ? error : handle);
    free(handle);
    free(error);
    errand_free(work, status);
}

static void start(Executor *executor, const Worker *worker, WorkerStarted *done, void *context) {
    Errand *errand = errand_create(executor, worker, context);
    errand->started = done;
    uv_queue_work(errand->local->loop, &errand->work, open_log, launch);
}

static bool log_is_locked(const char *folder) {
    char *path = job_path(folder, JOB_WORKER_LOG);
    int log = open(path, O_RDWR | O_CLOEXEC);
    free(path);
    if (log < 0)
        return errno != ENOENT;
    bool locked = flock(log, LOCK_EX | LOCK_NB) != 0;
    job_lock_release(log);
    return locked;
}

static void find_worker(Errand *errand) {
    errand->alive = log_is_locked(errand->folder) || job_lock_is_held(errand->folder);
    if (errand->alive && !errand->session) {
        char *spec = job_path(errand->folder, JOB_SPEC);
        errand->session = session_find(spec);
        free(spec);
    }
}

static void look(uv_work_t *work) {
    Errand *errand = work->data;
    find_worker(errand);
    if (errand->alive && errand->session && errand->wants_memory)
        errand->memory_bytes = session_resident_bytes(errand->session);
}

static void report(uv_work_t *work, int status) {
    Errand *errand = work->data;
    Child *child = LIST_FIRST(&errand->local->children);
    while (child && strcmp(child->job_id, errand->job_id) != 0)
        child = LIST_NEXT(child, link);
    bool alive = errand->alive || (child && !child->cause);
    char *handle = errand->session ? memory_format("%d", (int)errand->session) : NULL;
    WorkerReport found = {.state = alive ? WORKER_ALIVE : WORKER_GONE,
                          .handle = handle,
                          .memory_bytes = errand->memory_bytes,
                          .cause = child ? child->cause : NULL,
                          .was_killed = child && child->was_killed};
    if (child && !alive)
        forget_child(child); // freed only in a later turn of the loop
    errand->probed(errand->context, &found);
    free(handle);
    errand_free(work, status);
}

static void probe(Executor *executor, const Worker *worker, WorkerProbed *done, void *context) {
    Errand *errand = errand_create(executor, worker, context);
    errand->probed = done;
    uv_queue_work(errand->local->loop, &errand->work, look, report);
}

// Only under a lock that is held can the session's number be trusted.
static void kill_if_alive(uv_work_t *work) {
    Errand *errand = work->data;
    find_worker(errand);
    if (errand->alive && errand->session)
        session_kill(errand->session);
}

static void kill_worker(Executor *executor, const Worker *worker) {
    Errand *errand = errand_create(executor, worker, NULL);
    uv_queue_work(errand->local->loop, &errand->work, kill_if_alive, errand_free);
}

static void destroy(Executor *executor) {
    Local *local = (Local *)executor;
    for (Child *child = LIST_FIRST(&local->children); child; child = LIST_NEXT(child, link))
        uv_close((uv_handle_t *)&child->process, free_child);
    free(local);
}

Executor *executor_local_create(uv_loop_t *loop, const Settings *settings) {
    Local *local = memory_array(1, sizeof *local);
    *local = (Local){.loop = loop, .settings = settings};
    local->executor = (Executor){.start = start,
                                 .probe = probe,
                                 .kill = kill_worker,
                                 .destroy = destroy,
                                 .probe_seconds = 0.25};
    return &local->executor;
}
