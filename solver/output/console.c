#include "solver/output/console.h"

#include <fcntl.h>
#include <math.h>
#include <stdio.h>
#include <string.h>
#include <sys/ioctl.h>
#include <unistd.h>

#include "proto/base/file.h"
#include "solver/algebra/phase.h"

enum { BAR_WIDTH = 20, DURATION_SIZE = 32, ITERATIONS_PER_LINE = 20 };
static const double REDRAW_SECONDS = 0.1;
static const double MEMORY_SECONDS = 20; // how far back the estimate of the time left looks

void console_open(Console *console, bool allow_bar) {
    // A standard stream that is closed would be taken by the next file opened.
    int spare;
    do
        spare = open("/dev/null", O_RDWR); // NOLINT(android-cloexec-open): children need them too
    while (spare >= 0 && spare <= STDERR_FILENO);
    close(spare);
    *console = (Console){.descriptor = fcntl(STDOUT_FILENO, F_DUPFD_CLOEXEC, 0),
                         .terminal = allow_bar && isatty(STDOUT_FILENO)};
    dup2(STDERR_FILENO, STDOUT_FILENO);
}

static double number(const json_t *fields, const char *key) {
    return json_number_value(json_object_get(fields, key));
}

static const char *duration_text(char text[DURATION_SIZE], double seconds) {
    if (seconds < 100)
        snprintf(text, DURATION_SIZE, "%.*f s", seconds < 10, seconds);
    else if (seconds < 6000)
        snprintf(text, DURATION_SIZE, "%.0f min", seconds / 60);
    else
        snprintf(text, DURATION_SIZE, "%.3g h", seconds / 3600);
    return text;
}

// NaN until there are two points to go by.
static double seconds_left(Console *console, double t, double now) {
    if (console->drawn_at > 0) {
        double fading = exp((console->drawn_at - now) / MEMORY_SECONDS);
        console->gained = fading * console->gained + t - console->drawn_t;
        console->waited = fading * console->waited + now - console->drawn_at;
    }
    console->drawn_at = now;
    console->drawn_t = t;
    return console->gained > 0 ? (console->end - t) * console->waited / console->gained : NAN;
}

static int terminal_width(const Console *console) {
    struct winsize size;
    return ioctl(console->descriptor, TIOCGWINSZ, &size) == 0 && size.ws_col ? size.ws_col : 80;
}

static void draw_bar(Console *console, const json_t *step) {
    double now = phase_clock(), t = number(step, "t"), share = t / console->end;
    if (now < console->drawn_at + REDRAW_SECONDS && share < 1)
        return;
    char bar[BAR_WIDTH + 1] = "", duration[DURATION_SIZE], text[160];
    for (int i = 0; i < BAR_WIDTH; i++)
        bar[i] = i + 1 <= share * BAR_WIDTH ? '#' : '.';
    double left = seconds_left(console, t, now);
    snprintf(text, sizeof text, "[%s] %3.0f%%  %s left  t %.4g  dt %.2g  step %.0f", bar,
             floor(100 * share), isnan(left) ? "?" : duration_text(duration, left), t,
             number(step, "dt"), number(step, "step"));
    dprintf(console->descriptor, "\r%.*s\033[K", terminal_width(console) - 1, text);
}

static void end_bar(Console *console) {
    if (console->drawn_at > 0)
        dprintf(console->descriptor, "\n");
    console->drawn_at = console->gained = console->waited = 0;
}

static void show_accuracy(const Console *console, json_t *accuracy) {
    const char *field, *before = "Estimated time error: ";
    json_t *error;
    json_object_foreach(accuracy, field, error) {
        dprintf(console->descriptor, "%s%s %.2g", before, field, json_number_value(error));
        before = ", ";
    }
    dprintf(console->descriptor, "\n");
}

static void show_iteration(const Console *console, const json_t *fields) {
    const json_t *change = json_object_get(fields, "change");
    int iteration = (int)number(fields, "iteration");
    if (json_is_number(change))
        dprintf(console->descriptor, "Iteration %d: change %.2g\n", iteration,
                json_number_value(change));
    else if (!change && iteration % ITERATIONS_PER_LINE == 0)
        dprintf(console->descriptor, "Iteration %d: checking stability\n", iteration);
}

static void show_cycle(const Console *console, const json_t *fields) {
    if (json_is_number(json_object_get(fields, "difference")))
        dprintf(console->descriptor, "Cycle %.0f differs from the last by %.2g\n",
                number(fields, "cycle"), number(fields, "difference"));
}

static void show_to_person(Console *console, const char *type, const json_t *fields) {
    int out = console->descriptor;
    char duration[DURATION_SIZE];
    if (json_is_true(json_object_get(fields, "accepted")))
        draw_bar(console, fields);
    if (strcmp(type, "step") == 0 || strcmp(type, "snapshot") == 0)
        return;
    end_bar(console);
    if (strcmp(type, "start") == 0)
        dprintf(out, "Solving for %.0f unknowns on %.0f cells\n", number(fields, "unknowns"),
                number(fields, "cells"));
    else if (strcmp(type, "resumed") == 0 && number(fields, "pass") > 1 && !number(fields, "step"))
        dprintf(out, "The error is too large: starting pass %.0f, with shorter steps\n",
                number(fields, "pass"));
    else if (strcmp(type, "resumed") == 0)
        dprintf(out, "Resuming after step %.0f, at t = %g\n", number(fields, "step"),
                number(fields, "t"));
    else if (strcmp(type, "iteration") == 0)
        show_iteration(console, fields);
    else if (strcmp(type, "cycle") == 0)
        show_cycle(console, fields);
    else if (strcmp(type, "warning") == 0)
        dprintf(out, "Warning: %s\n", json_string_value(json_object_get(fields, "message")));
    else if (strcmp(type, "summary") == 0)
        dprintf(out, "Done in %s: %.0f steps, %.0f rejected, %.0f forced\n",
                duration_text(duration, number(fields, "wall_seconds")), number(fields, "steps"),
                number(fields, "rejected"), number(fields, "forced"));
    if (json_object_get(fields, "accuracy"))
        show_accuracy(console, json_object_get(fields, "accuracy"));
}

void console_show(Console *console, const char *type, const json_t *fields, const char *line) {
    if (console->terminal) {
        show_to_person(console, type, fields);
    } else if (console->descriptor >= 0 &&
               !file_write_all(console->descriptor, line, strlen(line))) {
        close(console->descriptor); // the log has everything, so the run goes on
        console->descriptor = -1;
    }
}
