#include "client/follow.h"

#include <signal.h>
#include <stdlib.h>
#include <time.h>
#include <unistd.h>

#include "client/http.h"
#include "client/item.h"
#include "client/terminal.h"
#include "proto/base/memory.h"
#include "proto/job/progress.h"

enum { FIRST_PAUSE_MS = 50, LONGEST_PAUSE_MS = 2000 };

static const double REDRAW_SECONDS = 0.1;

typedef struct {
    json_t *said; // a set of topics, since a restart repeats a job's warnings
    double end;   // NAN for a steady job
    double steadiness, last_event, drawn_at;
} Follower;

static char farewell[200];

static void leave(int number) {
    (void)!write(STDERR_FILENO, farewell, strlen(farewell));
    signal(number, SIG_DFL);
    raise(number);
}

static bool is_news(Follower *follower, const char *topic) {
    bool is_new = !json_object_get(follower->said, topic);
    json_object_set_new(follower->said, topic, json_true());
    return is_new;
}

static void warn(Follower *follower, const json_t *warning, const char *topic) {
    if (is_news(follower, topic))
        say(stderr, "Warning (%s): %s", text_at(warning, "code"), text_at(warning, "message"));
}

static void tell_delay(Follower *follower, const json_t *job) {
    const json_t *delay = json_object_get(job, "waiting");
    if (json_is_object(delay) && !text_is(delay, "code", "starting") &&
        is_news(follower, text_at(delay, "code")))
        say(stderr, "Waiting: %s", text_at(delay, "message"));
}

static double now(void) {
    struct timespec time;
    clock_gettime(CLOCK_MONOTONIC, &time);
    return (double)time.tv_sec + 1e-9 * (double)time.tv_nsec;
}

static void tell_of_cycle(const json_t *event) {
    if (!isnan(number_at(event, "difference")))
        say(stderr, "Cycle %.0f differs from the one before by %.2g", number_at(event, "cycle"),
            number_at(event, "difference"));
}

static void show_iteration(Follower *follower, const json_t *event) {
    follower->steadiness = fmax(follower->steadiness, progress_of_iteration(event));
    progress_show(follower->steadiness, "iteration %.0f, %s", number_at(event, "iteration"),
                  text_is(event, "stage", "search") ? "seeking the steady state"
                                                    : "testing its stability");
}

static void take_event(void *context, const char *line) {
    Follower *follower = context;
    json_t *event = json_loads(line, 0, NULL);
    double t = number_at(event, "t");
    follower->last_event = fmax(follower->last_event, number_at(event, "id"));
    // This one may be from before a resumption. If it still holds, the job has it at its end.
    if (text_is(event, "type", "warning") && !text_is(event, "code", "not_periodic"))
        warn(follower, event, text_at(event, "message"));
    if (number_at(event, "pass") > 1 && number_at(event, "step") == 0)
        say(stderr, "Starting pass %.0f, to reach the accuracy", number_at(event, "pass"));
    if (text_is(event, "type", "cycle"))
        tell_of_cycle(event);
    if (text_is(event, "type", "iteration"))
        show_iteration(follower, event);
    if (json_is_true(json_object_get(event, "accepted")) && !isnan(follower->end) &&
        now() > follower->drawn_at + REDRAW_SECONDS) {
        follower->drawn_at = now();
        progress_show(t / follower->end, "step %.0f, t = %.4g, dt = %.2g", number_at(event, "step"),
                      t, number_at(event, "dt"));
    }
    json_decref(event);
}

// Until the job ends or the server goes away.
static void read_events(Follower *follower, const json_t *job) {
    // An older server gives it only in the spec.
    const json_t *time = json_object_get(json_object_get(job, "spec"), "time");
    follower->end = number_at(json_object_get(job, "end") ? job : time, "end");
    char *query = memory_format("/events?after=%.0f", follower->last_event),
         *path = item_path(job, query);
    json_decref(http_call((Call){.path = path, .take_line = take_event, .context = follower}).json);
    free(path);
    free(query);
}

// A thousand members may have one warning, each with its own figures.
static void tell_warnings(Follower *follower, const json_t *job, const char *topic_key) {
    const json_t *warnings = json_object_get(job, "warnings");
    for (size_t i = 0; i < json_array_size(warnings); i++)
        warn(follower, json_array_get(warnings, i),
             text_at(json_array_get(warnings, i), topic_key));
}

static void tell_of_study(Follower *follower, const json_t *study) {
    const json_t *members = json_object_get(study, "members"),
                 *counts = json_object_get(study, "counts");
    for (size_t i = 0; i < json_array_size(members); i++) {
        tell_warnings(follower, json_array_get(members, i), "code");
        const json_t *delay = json_object_get(json_array_get(members, i), "waiting");
        // That members wait for each other is no news.
        if (text_is(study, "state", "queued") && !text_is(delay, "code", "turn") &&
            !text_is(delay, "code", "cores"))
            tell_delay(follower, json_array_get(members, i));
    }
    double size = number_at(study, "size"), running = number_at(counts, "running");
    progress_show(
        number_at(study, "progress"), "%.0f of %.0f jobs ended, %.0f running, %.0f failed",
        size - running - number_at(counts, "queued"), size, running, number_at(counts, "failed"));
}

json_t *follow(json_t *item) {
    Follower follower = {.said = json_object()};
    const char *id = text_at(item, "id");
    snprintf(farewell, sizeof farewell,
             "\nIt goes on. Use `rubato watch %.12s` or `rubato cancel %.12s`.\n", id, id);
    sighandler_t usual = signal(SIGINT, SIG_IGN);
    if (usual != SIG_IGN) // as it is in the background of a script
        signal(SIGINT, leave);
    for (int pause = FIRST_PAUSE_MS;; pause += pause < LONGEST_PAUSE_MS ? pause / 8 : 0) {
        if (is_study(item))
            tell_of_study(&follower, item);
        else
            tell_delay(&follower, item);
        if (has_ended(item))
            break;
        if (!is_study(item) && text_is(item, "state", "running")) {
            read_events(&follower, item);
            pause = FIRST_PAUSE_MS;
        }
        usleep(1000 * (useconds_t)pause);
        item = item_refresh(item);
    }
    tell_warnings(&follower, item, "message");
    signal(SIGINT, usual);
    json_decref(follower.said);
    return item;
}
