#include "server/daemon.h"

#include <errno.h>
#include <fcntl.h>
#include <malloc.h>
#include <signal.h>
#include <stdlib.h>
#include <string.h>
#include <sys/resource.h>
#include <unistd.h>

#include "proto/base/version.h"
#include "proto/job/folder.h"
#include "server/api/api.h"
#include "server/base/folder.h"
#include "server/base/log.h"
#include "server/http/listener.h"
#include "server/queue/report.h"
#include "server/queue/staging.h"
#include "server/store/mesh_files.h"

enum {
    DRAIN_POLL_MS = 10,
    CHECK_PATIENCE_MS = 500, // Gmsh is ended well within it
    MALLOC_ARENAS = 2,       // one for each thread would keep what it had once needed
    MOST_DESCRIPTORS = 1 << 16,
    OWN_DESCRIPTORS = 128, // for the database, the queue and children
};

static const int stop_signals[] = {SIGTERM, SIGINT};
enum { STOP_SIGNALS = sizeof stop_signals / sizeof *stop_signals };

typedef struct {
    Settings *settings;
    uv_loop_t loop;
    Lanes lanes;
    Api api;
    Listener listener;
    uv_signal_t signals[STOP_SIGNALS];
    uv_timer_t timer; // for reviews and the heartbeat, and then for draining
    uint64_t reviews, stopping_since;
} Daemon;

// The steps of starting return an error message, or NULL.

static char *make_absolute(char **path) {
    char *absolute = realpath(*path, NULL);
    if (!absolute)
        return memory_format("cannot find %s: %m", *path);
    free(*path);
    *path = absolute;
    return NULL;
}

// Until the process ends. A record lock, since no child inherits one and it tells its holder.
static char *claim_folder(char **folder) {
    if (!folder_create(*folder))
        return memory_format("cannot create %s: %m", *folder);
    char *path = job_path(*folder, "daemon.lock"), *error = NULL;
    struct flock lock = {.l_type = F_WRLCK};
    int file = open(path, O_RDWR | O_CREAT | O_CLOEXEC, 0666);
    if (file >= 0 && fcntl(file, F_SETLK, &lock) == 0)
        error = make_absolute(folder);
    else if (file >= 0 && (errno == EAGAIN || errno == EACCES) && fcntl(file, F_GETLK, &lock) == 0)
        error = memory_format("%s is already in use by another rubatod (process %d)", *folder,
                              (int)lock.l_pid);
    else
        error = memory_format("cannot lock %s: %m", path);
    free(path);
    return error;
}

static char *open_data(Daemon *daemon) {
    Settings *settings = daemon->settings;
    Services *services = &daemon->api.services;
    char *error = NULL;
    if ((error = claim_folder(&settings->data)) ||
        !(services->writer = store_open(settings->data, STORE_WRITER, &error)) ||
        !(services->reader = store_open(settings->data, STORE_READER, &error)) ||
        (error = claim_folder(&settings->jobs)))
        return error;
    if (!staging_recover(settings, services->reader) || !mesh_files_prepare(settings))
        return memory_format("cannot prepare %s and %s: %m", settings->data, settings->jobs);
    store_keep_reserve(services->writer);
    report_catch_up(settings, services->writer);
    return NULL;
}

// A quota must hold from the first request. Without one, the measuring goes on while we serve.
static char *open_usage(Daemon *daemon) {
    Services *services = &daemon->api.services;
    const Limits *limits = &daemon->settings->limits;
    services->usage = usage_create(daemon->settings, &daemon->lanes.files, services->reader);
    if (!services->usage)
        return memory_format("cannot read the database: %s", store_error(services->reader));
    if (limits->user_disk_bytes || limits->total_disk_bytes)
        uv_run(&daemon->loop, UV_RUN_DEFAULT);
    return NULL;
}

static char *open_queue(Daemon *daemon) {
    Settings *settings = daemon->settings;
    char *error = NULL;
    if (access(settings->worker, X_OK) != 0)
        return memory_format("cannot run the worker %s: %m; name it with --worker",
                             settings->worker);
    if (settings->worker[0] != '/' && (error = make_absolute(&settings->worker)))
        return error;
    Executor *executor = settings->executor == EXECUTOR_SLURM
                             ? executor_slurm_create(&daemon->loop, settings, &error)
                             : executor_local_create(&daemon->loop, settings);
    if (executor)
        daemon->api.queue = queue_create(&daemon->api.services, executor, &error);
    return error;
}

// A connection may hold a file open besides its socket.
static unsigned make_room_for_connections(void) {
    struct rlimit limit = {0};
    getrlimit(RLIMIT_NOFILE, &limit);
    limit.rlim_cur = limit.rlim_max < MOST_DESCRIPTORS ? limit.rlim_max : MOST_DESCRIPTORS;
    setrlimit(RLIMIT_NOFILE, &limit);
    return limit.rlim_cur > 2 * OWN_DESCRIPTORS ? (unsigned)(limit.rlim_cur - OWN_DESCRIPTORS) / 2
                                                : OWN_DESCRIPTORS / 2;
}

static char *open_socket(Daemon *daemon) {
    const Settings *settings = daemon->settings;
    bool has_users = store_find_any_user(daemon->api.services.reader) == STORE_OK;
    char *error = NULL;
    listener_open(settings->host, settings->port, !has_users, &daemon->listener, &error);
    return error;
}

static char *open_http(Daemon *daemon) {
    daemon->api.http = http_start(&(HttpOptions){.loop = &daemon->loop,
                                                 .settings = daemon->settings,
                                                 .store = daemon->api.services.reader,
                                                 .routes = api_routes,
                                                 .application = &daemon->api,
                                                 .socket = daemon->listener.socket,
                                                 .connection_limit = make_room_for_connections()});
    return daemon->api.http ? NULL : memory_text("cannot start libmicrohttpd");
}

static void stop_once_drained(uv_timer_t *timer) {
    Daemon *daemon = timer->data;
    if (!lanes_are_idle_but_for_checks(&daemon->lanes) || !queue_is_idle(daemon->api.queue))
        return;
    if (daemon->lanes.checks.running_count > 0) {
        if (uv_now(&daemon->loop) < daemon->stopping_since + CHECK_PATIENCE_MS)
            return;
        // Reading a large mesh cannot be interrupted, and nothing is owed to it. exit() would wait.
        log_stop();
        _exit(EXIT_SUCCESS);
    }
    http_stop(daemon->api.http);
    queue_destroy(daemon->api.queue);
    uv_close((uv_handle_t *)timer, NULL);
}

// A second signal finds no handler and ends the process at once, which loses nothing either.
static void begin_stopping(uv_signal_t *signal, int number) {
    Daemon *daemon = signal->data;
    log_line("stopping on SIG%s; workers run on, and the next daemon adopts them",
             sigabbrev_np(number));
    for (size_t i = 0; i < STOP_SIGNALS; i++)
        uv_close((uv_handle_t *)&daemon->signals[i], NULL);
    daemon->stopping_since = uv_now(&daemon->loop);
    usage_stop_measuring(daemon->api.services.usage);
    http_close(daemon->api.http);
    queue_close(daemon->api.queue);
    uv_timer_start(&daemon->timer, stop_once_drained, 0, DRAIN_POLL_MS);
}

static void review(uv_timer_t *timer) {
    Daemon *daemon = timer->data;
    api_review(&daemon->api);
    if (++daemon->reviews % (API_HEARTBEAT_MS / API_REVIEW_MS) == 0)
        api_heartbeat(&daemon->api);
}

static void serve(Daemon *daemon) {
    const Settings *settings = daemon->settings;
    for (size_t i = 0; i < STOP_SIGNALS; i++) {
        uv_signal_init(&daemon->loop, &daemon->signals[i]);
        daemon->signals[i].data = daemon;
        uv_signal_start(&daemon->signals[i], begin_stopping, stop_signals[i]);
    }
    uv_timer_init(&daemon->loop, &daemon->timer);
    daemon->timer.data = daemon;
    uv_timer_start(&daemon->timer, review, API_REVIEW_MS, API_REVIEW_MS);

    log_start();
    log_line("rubatod " RUBATO_VERSION " has %d cores, its data in %s and its jobs in %s",
             settings->cores, settings->data, settings->jobs);
    bool is_v6 = strchr(settings->host, ':');
    printf("listening on http://%s%s%s:%d\n", is_v6 ? "[" : "", settings->host, is_v6 ? "]" : "",
           daemon->listener.port);
    fflush(stdout);
    queue_start(daemon->api.queue);
    uv_run(&daemon->loop, UV_RUN_DEFAULT);
    log_stop();
}

char *daemon_run(Settings *settings) {
    // A reader that has left and a file that is too large are errors to handle, not reasons to die.
    signal(SIGPIPE, SIG_IGN);
    signal(SIGXFSZ, SIG_IGN);
    mallopt(M_ARENA_MAX, MALLOC_ARENAS);
    Daemon daemon = {.settings = settings};
    int status = uv_loop_init(&daemon.loop);
    if (status != 0)
        return memory_format("cannot start the event loop: %s", uv_strerror(status));
    lanes_init(&daemon.lanes, &daemon.loop);
    daemon.api.services = (Services){&daemon.loop, settings, .lanes = &daemon.lanes};

    char *error = NULL;
    if (!(error = open_data(&daemon)) && !(error = open_socket(&daemon)) &&
        !(error = open_usage(&daemon)) && !(error = open_queue(&daemon)) &&
        !(error = open_http(&daemon)))
        serve(&daemon);
    else if (daemon.api.queue)
        queue_destroy(daemon.api.queue);
    uv_run(&daemon.loop, UV_RUN_DEFAULT); // for the handles that a failed start has closed
    uv_loop_close(&daemon.loop);
    usage_destroy(daemon.api.services.usage);
    store_close(daemon.api.services.reader);
    store_close(daemon.api.services.writer);
    return error;
}
