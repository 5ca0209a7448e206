// The executor that hands jobs to Slurm, through sbatch, squeue and scancel.
//
// A job is found and signalled by name, never by Slurm's number, so nothing depends on having heard
// sbatch's answer. Should a job be submitted twice all the same, the `singleton` dependency keeps
// the two apart, and the batch script ends the second at once.
#include <dirent.h>
#include <stdlib.h>
#include <string.h>

#include "proto/base/embed.h"
#include "proto/base/memory.h"
#include "proto/job/folder.h"
#include "server/base/log.h"
#include "server/queue/executor.h"
#include "server/queue/slurm_command.h"
#include "server/queue/slurm_listing.h"

EMBED_FILE(slurm_job_script, "server/queue/slurm_job.sh");

enum {
    PROBE_SECONDS = 2,
    LISTING_GAP_MS = 500,     // the controller is asked no more often, however many jobs there are
    TIME_MARGIN_SECONDS = 60, // for the worker to start, so that its own limit comes first
    SCHEDULING_SECONDS = 10,  // Slurm's scheduler looks at a new job within 3 s, by default
    MAX_MINUTES = 365 * 24 * 60,
    MAX_ARGUMENTS = 32,
};

typedef struct Probe {
    struct Probe *next;
    char *job_id, *folder, *handle;
    bool may_be_too_wide;
    SlurmFinding found;
    uv_work_t refresh;
    WorkerProbed *done;
    void *context;
} Probe;

typedef struct {
    Executor base;
    uv_loop_t *loop;
    const Settings *settings;
    // One squeue answers all the probes that came before it started. Later ones wait for the next.
    Probe *waiting, *listing;
    uv_timer_t listing_timer;
    uint64_t next_listing; // in the loop's time
    bool unreachable;      // so that an outage is logged once
} Slurm;

typedef struct {
    WorkerStarted *done;
    void *context;
} Submission;

// Owns its strings.
typedef struct {
    char *items[MAX_ARGUMENTS];
    int count;
} Arguments;

#define ADD(arguments, ...) ((arguments)->items[(arguments)->count++] = memory_format(__VA_ARGS__))

static void run(Slurm *slurm, Arguments *arguments, const char *input, SlurmCommandDone *done,
                void *context) {
    slurm_command_run(slurm->loop, (const char *const *)arguments->items, input, done, context);
    for (int i = 0; i < arguments->count; i++)
        free(arguments->items[i]);
}

static void on_submitted(void *context, SlurmOutcome outcome, const char *text) {
    Submission *submission = context;
    int digits = (int)strspn(text, "0123456789"); // of "id" or "id;cluster"
    StartOutcome start = START_UNCONFIRMED;
    if (outcome == SLURM_COMMAND_REFUSED)
        start = slurm_refusal_lasts(text) ? START_FAILED : START_REFUSED;
    else if (outcome == SLURM_COMMAND_SUCCEEDED && digits > 0)
        start = START_DONE;
    else
        log_line("Slurm did not confirm a job, which will be looked for: %s", text);
    char *answer = start == START_DONE ? memory_format("%.*s", digits, text)
                                       : memory_format("Slurm did not take the job: %s", text);
    submission->done(submission->context, start, answer);
    free(answer);
    free(submission);
}

static void add_resources(Arguments *arguments, const Settings *settings, const Worker *worker) {
    ADD(arguments, "--ntasks=%d", worker->ranks);
    if (settings->slurm_partition)
        ADD(arguments, "--partition=%s", settings->slurm_partition);
    if (settings->slurm_account)
        ADD(arguments, "--account=%s", settings->slurm_account);
    if (worker->wall_seconds > 0) {
        double minutes = (worker->wall_seconds + settings->stop_grace + TIME_MARGIN_SECONDS) / 60;
        ADD(arguments, "--time=%d", minutes < MAX_MINUTES ? (int)minutes + 1 : MAX_MINUTES);
    }
    if (settings->limits.memory_bytes > 0) {
        long long bytes = settings->limits.memory_bytes / worker->ranks;
        ADD(arguments, "--mem-per-cpu=%lldM", (bytes + (1 << 20) - 1) >> 20);
    }
}

// Slurm takes a % in a file's name for a pattern, unless it is doubled.
static void add_log(Arguments *arguments, const char *folder) {
    char *escaped = memory_array(2 * strlen(folder) + 1, 1), *end = escaped;
    for (const char *letter = folder; *letter; letter++) {
        *end++ = *letter;
        if (*letter == '%')
            *end++ = '%';
    }
    ADD(arguments, "--error=%s/" JOB_WORKER_LOG, escaped);
    free(escaped);
}

static void start(Executor *executor, const Worker *worker, WorkerStarted *done, void *context) {
    static const char *const fixed[] = {
        "sbatch",    "--parsable",         "--dependency=singleton",
        "--requeue", "--output=/dev/null", "--open-mode=append",
    };
    Slurm *slurm = (Slurm *)executor;
    Arguments arguments = {0};
    for (size_t i = 0; i < sizeof fixed / sizeof *fixed; i++)
        ADD(&arguments, "%s", fixed[i]);
    ADD(&arguments, "--job-name=" SLURM_NAME_PREFIX "%s", worker->job_id);
    ADD(&arguments, "--chdir=%s", worker->folder);
    add_log(&arguments, worker->folder);
    add_resources(&arguments, slurm->settings, worker);
    ADD(&arguments, "/dev/stdin");
    ADD(&arguments, "%s", slurm->settings->worker);
    ADD(&arguments, "%s", worker->folder);
    ADD(&arguments, "%d", worker->ranks);

    Submission *submission = memory_array(1, sizeof *submission);
    *submission = (Submission){done, context};
    run(slurm, &arguments, slurm_job_script, on_submitted, submission);
}

static void on_cancelled(void *context, SlurmOutcome outcome, const char *text) {
    (void)context;
    if (outcome != SLURM_COMMAND_SUCCEEDED)
        log_line("scancel failed: %s", text);
}

static void cancel(Slurm *slurm, const char *job_id, const char *option) {
    Arguments arguments = {0};
    ADD(&arguments, "scancel");
    ADD(&arguments, "--me");
    ADD(&arguments, "--name=" SLURM_NAME_PREFIX "%s", job_id);
    ADD(&arguments, "%s", option);
    run(slurm, &arguments, "", on_cancelled, NULL);
}

static void withdraw(Slurm *slurm, const char *job_id) {
    cancel(slurm, job_id, "--state=PENDING");
}

static void stop(Executor *executor, const Worker *worker) {
    withdraw((Slurm *)executor, worker->job_id);
}

// Slurm sends SIGTERM, and SIGKILL after its KillWait.
static void kill_worker(Executor *executor, const Worker *worker) {
    cancel((Slurm *)executor, worker->job_id, "--quiet");
}

static void finish_probe(Probe *probe) {
    const SlurmFinding *found = &probe->found;
    WorkerReport report = {
        .state = found->state,
        .handle = *found->id && !probe->handle ? found->id : NULL,
        .cause = *found->cause ? found->cause : NULL,
        .limit = found->limit,
        .reason = *found->reason ? found->reason : NULL,
    };
    probe->done(probe->context, &report);
    free(probe->job_id);
    free(probe->folder);
    free(probe->handle);
    free(probe);
}

// NFS may remember that status.json was missing. Opening the folder makes it ask again.
static void refresh_folder(uv_work_t *refresh) {
    const Probe *probe = refresh->data;
    DIR *entries = opendir(probe->folder);
    if (entries)
        closedir(entries);
}

static void on_refreshed(uv_work_t *refresh, int status) {
    (void)status;
    finish_probe(refresh->data);
}

// Without a listing, nothing is known.
static void answer(Slurm *slurm, Probe *probe, const char *listing) {
    probe->found = listing ? slurm_listing_find(listing, probe->job_id, probe->handle)
                           : (SlurmFinding){.state = WORKER_UNKNOWN};
    if (probe->found.never_starts || (probe->found.misfits && probe->may_be_too_wide))
        withdraw(slurm, probe->job_id);
    probe->refresh.data = probe;
    if (probe->found.state == WORKER_GONE)
        uv_queue_work(slurm->loop, &probe->refresh, refresh_folder, on_refreshed);
    else
        finish_probe(probe);
}

static void schedule_listing(Slurm *slurm);

static void on_listed(void *context, SlurmOutcome outcome, const char *text) {
    Slurm *slurm = context;
    bool failed = outcome != SLURM_COMMAND_SUCCEEDED;
    if (failed && !slurm->unreachable)
        log_line("squeue failed, so jobs stay as they are until it answers: %s", text);
    slurm->unreachable = failed;

    Probe *probe = slurm->listing;
    slurm->listing = NULL;
    schedule_listing(slurm);
    while (probe) {
        Probe *next = probe->next;
        answer(slurm, probe, failed ? NULL : text);
        probe = next;
    }
}

static void on_listing_due(uv_timer_t *timer) {
    static const char format[] = "--format=" SLURM_LISTING_FORMAT;
    static const char *const arguments[] = {"squeue",       "--noheader", "--me", "--all",
                                            "--states=all", format,       NULL};
    Slurm *slurm = timer->data;
    slurm->listing = slurm->waiting;
    slurm->waiting = NULL;
    slurm->next_listing = uv_now(slurm->loop) + LISTING_GAP_MS;
    slurm_command_run(slurm->loop, arguments, "", on_listed, slurm);
}

static void schedule_listing(Slurm *slurm) {
    if (slurm->listing || !slurm->waiting)
        return;
    uint64_t now = uv_now(slurm->loop);
    uint64_t delay = slurm->next_listing > now ? slurm->next_listing - now : 0;
    uv_timer_start(&slurm->listing_timer, on_listing_due, delay, 0);
}

static void probe(Executor *executor, const Worker *worker, WorkerProbed *done, void *context) {
    Slurm *slurm = (Slurm *)executor;
    Probe *added = memory_array(1, sizeof *added);
    *added = (Probe){
        .next = slurm->waiting,
        .job_id = memory_text(worker->job_id),
        .folder = memory_text(worker->folder),
        .handle = worker->handle ? memory_text(worker->handle) : NULL,
        .may_be_too_wide = worker->ranks > 1 && worker->waited_seconds > SCHEDULING_SECONDS,
        .done = done,
        .context = context,
    };
    slurm->waiting = added;
    schedule_listing(slurm);
}

static void on_timer_closed(uv_handle_t *timer) {
    free(timer->data);
}

static void destroy(Executor *executor) {
    uv_close((uv_handle_t *)&((Slurm *)executor)->listing_timer, on_timer_closed);
}

// Jobs that sbatch sent where squeue does not look would be taken for gone, and be sent again.
static char *refuse_other_clusters(void) {
    const char *for_sbatch = getenv("SBATCH_CLUSTERS"), *for_all = getenv("SLURM_CLUSTERS");
    if (for_sbatch && *for_sbatch)
        return memory_text("SBATCH_CLUSTERS is set, and jobs that it sends to another cluster "
                           "cannot be followed; unset it, and name one cluster in SLURM_CLUSTERS, "
                           "which squeue and scancel read too");
    if (for_all && (strchr(for_all, ',') || strcasecmp(for_all, "all") == 0))
        return memory_text("SLURM_CLUSTERS names several clusters, and jobs can be followed on "
                           "only one");
    return NULL;
}

Executor *executor_slurm_create(uv_loop_t *loop, const Settings *settings, char **error) {
    if ((*error = refuse_other_clusters()))
        return NULL;
    static const char *const programs[] = {"sbatch", "squeue", "scancel"};
    for (size_t i = 0; i < sizeof programs / sizeof *programs; i++) {
        if (!slurm_command_exists(programs[i])) {
            *error = memory_format("--executor slurm needs %s, which is not on PATH", programs[i]);
            return NULL;
        }
    }
    Slurm *slurm = memory_array(1, sizeof *slurm);
    *slurm = (Slurm){
        .base = {start, probe, stop, kill_worker, destroy, .probe_seconds = PROBE_SECONDS},
        .loop = loop,
        .settings = settings,
    };
    uv_timer_init(loop, &slurm->listing_timer);
    slurm->listing_timer.data = slurm;
    return &slurm->base;
}
