#include "solver/run/stop.h"

#include <errno.h>
#include <signal.h>

#include "proto/job/folder.h"
#include "solver/algebra/phase.h"
#include "solver/run/launcher.h"

static const double LOOK_SECONDS = 0.05;

static volatile sig_atomic_t caught;

static void on_signal(int number, siginfo_t *origin, void *context) {
    (void)context;
    int cause = errno;
    caught = number;
    if (number == SIGTERM)
        launcher_detain(origin->si_pid);
    errno = cause;
}

void stop_catch_signals(void) {
    struct sigaction action = {.sa_sigaction = on_signal, .sa_flags = SA_RESTART | SA_SIGINFO};
    sigaction(SIGTERM, &action, NULL);
    action.sa_flags |= SA_RESETHAND; // a second Ctrl-C does not wait for the checkpoint
    sigaction(SIGINT, &action, NULL);
    signal(SIGPIPE, SIG_IGN);
    signal(SIGXFSZ, SIG_IGN);
}

static JobError interruption(const char *cause) {
    return (JobError){memory_text("interrupted"),
                      memory_format("Stopped by %s. The job can be resumed.", cause)};
}

static void look_for_request(StopWatch *watch, double now) {
    watch->looked_at = now;
    if (folder_has(watch->folder, JOB_STOP) && !job_stop_read(watch->folder->path, &watch->reason))
        watch->reason = interruption(JOB_STOP); // `touch` is enough
}

bool stop_is_wanted(StopWatch *watch) {
    double now = phase_clock();
    // stop.json comes first, since whoever sends a signal as well has put the real cause there.
    if (!watch->reason.code && (caught || now > watch->looked_at + LOOK_SECONDS))
        look_for_request(watch, now);
    if (!watch->reason.code && caught)
        watch->reason = interruption(caught == SIGINT ? "SIGINT" : "SIGTERM");
    if (!watch->reason.code && watch->limit > 0 && now - watch->started > watch->limit)
        watch->reason = (JobError){
            memory_text("wall_time_limit"),
            memory_format("The run reached its limit of %g s (max_wall_seconds). Resume the job to "
                          "give it as much time again.",
                          watch->limit)};
    return watch->reason.code != NULL;
}

const JobError *stop_reason(StopWatch *watch) {
    if (!stop_is_wanted(watch))
        watch->reason = interruption("a signal to one of its ranks");
    return &watch->reason;
}
