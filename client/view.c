#include "client/view.h"

#include <stdlib.h>

#include "client/fields.h"
#include "client/grid.h"
#include "client/terminal.h"
#include "proto/base/memory.h"
#include "proto/job/channels.h"
#include "proto/job/json_text.h"

enum { DIGITS = 7, ROUGH_DIGITS = 2, COUNT_DIGITS = 15 };

#define TITLES(...) ((const char *const[]){__VA_ARGS__, NULL})

static void put_titles(Grid *grid, const char *const *titles) {
    for (; *titles; titles++)
        grid_text(grid, *titles);
}

static void put_value(Grid *grid, const json_t *value) {
    char *text = !value || json_is_string(value) ? NULL : json_text_compact(value);
    grid_text(grid, text ? text : value ? json_string_value(value) : "");
    free(text);
}

static void view_warnings(const json_t *holder, const char *prefix) {
    const json_t *warnings = json_object_get(holder, "warnings");
    for (size_t i = 0; i < json_array_size(warnings); i++) {
        const json_t *warning = json_array_get(warnings, i);
        say(stdout, "%sWarning (%s): %s", prefix, text_at(warning, "code"),
            text_at(warning, "message"));
    }
}

static void view_members_warnings(const json_t *study) {
    const json_t *members = json_object_get(study, "members");
    for (size_t i = 0; i < json_array_size(members); i++) {
        char *prefix =
            memory_format("Member %.0f: ", number_at(json_array_get(members, i), "member"));
        view_warnings(json_array_get(members, i), prefix);
        free(prefix);
    }
}

static void add_channels(json_t *channels, json_t *monitors) {
    const char *name;
    json_t *monitor;
    json_object_foreach(monitors, name, monitor) {
        const json_t *final = json_object_get(monitor, "final");
        channels_add(channels, name, json_is_array(final) ? (int)json_array_size(final) : 1);
    }
}

static void add_walls(json_t *channels, const json_t *summary) {
    const char *name;
    json_t *wall;
    json_object_foreach(json_object_get(json_object_get(summary, "average"), "walls"), name, wall) {
        channels_add_wall(channels, name);
    }
}

// Takes over the channels.
static void view_channels(const json_t *summary, const char *kind, json_t *channels,
                          const char *const *statistics) {
    Grid *grid = grid_create();
    grid_text(grid, kind);
    put_titles(grid, statistics);
    grid_text(grid, "time error");
    const char *title;
    json_t *channel;
    json_object_foreach(channels, title, channel) {
        grid_row(grid);
        grid_text(grid, title);
        for (const char *const *statistic = statistics; *statistic; statistic++)
            grid_number(grid, channel_statistic(summary, channel, *statistic), DIGITS);
        grid_number(grid, channel_time_error(summary, channel), ROUGH_DIGITS);
    }
    grid_print(grid);
    json_decref(channels);
}

static void view_accuracy(const json_t *summary) {
    char *line = memory_text("");
    const char *field;
    json_t *error;
    json_object_foreach(json_object_get(summary, "accuracy"), field, error) {
        char *longer =
            memory_format("%s%s%s %.2g", line, *line ? ", " : "", field, number_in(error));
        free(line);
        line = longer;
    }
    say(stdout, "Accuracy in time: %s",
        *line ? line : "not estimated, since the spec has no time.accuracy");
    free(line);
}

static void view_summary(const json_t *summary) {
    const json_t *steady = json_object_get(summary, "steady"),
                 *periodic = json_object_get(summary, "periodic"),
                 *average = json_object_get(summary, "average");
    say(stdout, "%.0f %s with %.0f unknowns in %.1f s",
        steady ? number_at(steady, "iterations") : number_at(summary, "steps"),
        steady ? "iterations" : "steps", number_at(summary, "unknowns"),
        number_at(summary, "wall_seconds"));
    if (periodic)
        say(stdout, "%s after %.0f cycles, of which the last two differ by %.2g",
            json_is_true(json_object_get(periodic, "converged")) ? "Periodic" : "Not yet periodic",
            number_at(periodic, "cycles"), number_at(periodic, "difference"));
    if (average && !steady)
        say(stdout, "Statistics from t = %g to %g:", number_at(average, "from"),
            number_at(average, "to"));
    json_t *monitors = json_object(), *walls = json_object();
    add_channels(monitors, json_object_get(summary, "monitors"));
    add_walls(walls, summary);
    view_channels(summary, "monitor", monitors,
                  steady ? TITLES("final") : TITLES(MONITOR_STATISTICS));
    view_channels(summary, "over a wall", walls, TITLES("mean", "min", "max"));
    if (steady)
        say(stdout, "Stability of the steady state: %s", text_at(steady, "stability"));
    else
        view_accuracy(summary);
}

static void view_job(const json_t *job) {
    const json_t *summary = json_object_get(job, "summary"), *error = json_object_get(job, "error");
    const json_t *delay = json_object_get(job, "waiting");
    if (json_is_object(delay))
        say(stdout, "Number %.0f in the queue. %s", number_at(job, "queue_position"),
            text_at(delay, "message"));
    if (number_at(job, "seconds_left") >= 0)
        say(stdout, "About %.0f s left", number_at(job, "seconds_left"));
    if (json_is_object(error))
        say(stdout, "Error (%s): %s", text_at(error, "code"), text_at(error, "message"));
    if (json_is_object(summary))
        view_summary(summary);
}

static void put_varied(Grid *grid, const json_t *study, const json_t *member) {
    const json_t *pointers = json_object_get(study, "pointers");
    for (size_t p = 0; p < json_array_size(pointers); p++) {
        const json_t *pointer = json_array_get(pointers, p);
        put_value(grid, member ? json_object_get(json_object_get(member, "values"),
                                                 json_string_value(pointer))
                               : pointer);
    }
}

// Of an average over time, the mean says more than the last value.
static const char *leading_statistic(const json_t *channel, bool is_averaged) {
    return is_averaged || !channel_has(channel, "final") ? "mean" : "final";
}

static void view_members(const json_t *study) {
    bool is_averaged = false;
    json_t *members = json_object_get(study, "members"), *channels = json_object(), *member,
           *channel;
    size_t i;
    json_array_foreach(members, i, member) {
        add_channels(channels, json_object_get(member, "monitors"));
        add_walls(channels, member);
        is_averaged |= json_is_object(json_object_get(member, "average")) &&
                       !json_is_object(json_object_get(member, "steady"));
    }
    Grid *grid = grid_create();
    grid_text(grid, "job");
    put_varied(grid, study, NULL);
    put_titles(grid, TITLES("state", "why", "accuracy"));
    const char *title;
    json_object_foreach(channels, title, channel) {
        char *column = memory_format("%s %s", leading_statistic(channel, is_averaged), title);
        grid_text(grid, column);
        free(column);
    }
    json_array_foreach(members, i, member) {
        grid_row(grid);
        grid_text(grid, text_at(member, "id"));
        put_varied(grid, study, member);
        grid_text(grid, text_at(member, "state"));
        grid_text(grid, text_at(json_object_get(member, has_ended(member) ? "error" : "waiting"),
                                "code"));
        grid_number(grid, number_at(member, "accuracy"), ROUGH_DIGITS);
        json_object_foreach(channels, title, channel) {
            grid_number(grid,
                        channel_statistic(member, channel, leading_statistic(channel, is_averaged)),
                        DIGITS);
        }
    }
    grid_print(grid);
    json_decref(channels);
}

static void put_convergence(Grid *grid, const char *title, const json_t *monitor,
                            const char *statistic) {
    const json_t *found = json_object_get(monitor, statistic);
    if (!found)
        return;
    grid_row(grid);
    put_titles(grid, TITLES(title, statistic));
    grid_number(grid, number_in(json_array_get(json_object_get(found, "values"), 0)), DIGITS);
    grid_number(grid, number_at(found, "band"), ROUGH_DIGITS);
    grid_number(grid, strcmp(statistic, "frequency") ? number_at(monitor, "time_error") : NAN,
                ROUGH_DIGITS);
    grid_number(grid, number_at(found, "order"), ROUGH_DIGITS);
    grid_number(grid, number_at(found, "extrapolated"), DIGITS);
    grid_number(grid, number_at(found, "gci"), ROUGH_DIGITS);
    char *verdict = memory_format(
        "%s%s", json_is_true(json_object_get(found, "converges")) ? "" : "does not converge: ",
        text_at(found, "verdict"));
    grid_text(grid, verdict);
    free(verdict);
}

static void view_convergence(const json_t *convergence) {
    const json_t *cells = json_object_get(convergence, "cells");
    if (*text_at(convergence, "message")) {
        say(stdout, "Mesh study: %s", text_at(convergence, "message"));
        return;
    }
    say(stdout, "Mesh study on %.0f, %.0f and %.0f cells:", number_in(json_array_get(cells, 2)),
        number_in(json_array_get(cells, 1)), number_in(json_array_get(cells, 0)));
    Grid *grid = grid_create();
    put_titles(grid, TITLES("monitor", "", "finest", "mesh error", "time error", "order",
                            "extrapolated", "GCI", "verdict"));
    const char *title;
    json_t *monitor;
    bool knows_time_error = false, is_steady = true;
    json_object_foreach(json_object_get(convergence, "monitors"), title, monitor) {
        for (const char *const *statistic = TITLES("final", "mean", "amplitude", "frequency");
             *statistic; statistic++)
            put_convergence(grid, title, monitor, *statistic);
        knows_time_error |= !isnan(number_at(monitor, "time_error"));
        is_steady &= number_at(monitor, "time_error") == 0;
    }
    grid_print(grid);
    if (json_object_size(json_object_get(convergence, "monitors")) == 0)
        say(stdout, "The spec has no monitors to compare.");
    else if (!is_steady)
        say(stdout, "This holds if the time error is below the changes between the meshes.%s",
            knows_time_error ? "" : " Set time.accuracy to learn it.");
}

static int percent_of(const json_t *item) {
    return (int)(100 * json_number_value(json_object_get(item, "progress")));
}

void view_results(const json_t *item) {
    char *share = text_is(item, "state", "succeeded") ? memory_text("")
                                                      : memory_format(" at %d%%", percent_of(item));
    say(stdout, "%s %s \"%s\", of %s: %s%s", is_study(item) ? "Study" : "Job", text_at(item, "id"),
        text_at(item, "name"), text_at(item, "owner"), text_at(item, "state"), share);
    free(share);
    (is_study(item) ? view_members : view_job)(item);
    if (json_is_object(json_object_get(item, "convergence")))
        view_convergence(json_object_get(item, "convergence"));
}

void view_item(const json_t *item) {
    view_results(item);
    view_warnings(item, "");
    view_members_warnings(item);
}

static void list_items(const char *kind, const json_t *items) {
    Grid *grid = grid_create();
    put_titles(grid, TITLES(kind, "state", "%", "jobs", "study", "owner", "created (UTC)", "name"));
    for (size_t i = 0; i < json_array_size(items); i++) {
        const json_t *item = json_array_get(items, i);
        const char *moment = text_at(item, "created_at");
        char *minute = memory_format("%.10s %.5s", moment, strlen(moment) > 10 ? moment + 11 : "");
        grid_row(grid);
        put_titles(grid, TITLES(text_at(item, "id"), text_at(item, "state")));
        grid_number(grid, percent_of(item), COUNT_DIGITS);
        grid_number(grid, number_at(item, "size"), COUNT_DIGITS);
        put_titles(grid, TITLES(text_at(item, "study"), text_at(item, "owner"), minute,
                                text_at(item, "name")));
        free(minute);
    }
    grid_print(grid);
}

void view_list(const json_t *lists) {
    const json_t *studies = json_object_get(lists, "studies"),
                 *jobs = json_object_get(lists, "jobs");
    list_items("study", studies);
    if (json_array_size(studies) > 0 && json_array_size(jobs) > 0)
        putchar('\n');
    list_items("job", jobs);
    if (json_array_size(studies) + json_array_size(jobs) == 0)
        say(stderr, "There are none.");
}

static void put_figures(Grid *grid, const json_t *study, const json_t *verdict) {
    const json_t *extent = json_object_get(verdict, "extent");
    grid_row(grid);
    grid_number(grid, number_at(verdict, "member"), COUNT_DIGITS);
    put_varied(grid, study, verdict);
    grid_number(grid, number_at(verdict, "cells"), COUNT_DIGITS);
    grid_number(grid, number_at(verdict, "unknowns"), COUNT_DIGITS);
    grid_number(grid, round(number_at(verdict, "memory_bytes") / (1 << 20)), COUNT_DIGITS);
    for (size_t k = 0; k < 3; k++)
        grid_number(grid, number_in(json_array_get(extent, k)), 4);
    grid_number(grid, number_at(verdict, "max_speed"), 4);
    grid_number(grid, number_at(verdict, "reynolds"), 4);
}

// What the parameters that are formulas come to.
static void view_formulas(const json_t *verdict) {
    const json_t *written = json_object_get(json_object_get(verdict, "spec"), "parameters");
    const char *name;
    json_t *value;
    json_object_foreach(json_object_get(verdict, "parameters"), name, value) {
        if (*text_at(written, name))
            say(stdout, "%s = %s = %.*g", name, text_at(written, name), DIGITS, number_in(value));
    }
}

void view_verdict(const json_t *verdict) {
    const json_t *members = json_object_get(verdict, "members");
    say(stdout, "It can be run.");
    Grid *grid = grid_create();
    grid_text(grid, "member");
    put_varied(grid, verdict, NULL);
    put_titles(grid, TITLES("cells", "unknowns", "memory (MiB)", "extent x", "y", "z", "max speed",
                            "Reynolds"));
    for (size_t i = 0; i < (members ? json_array_size(members) : 1); i++)
        put_figures(grid, verdict, members ? json_array_get(members, i) : verdict);
    grid_print(grid);
    view_formulas(verdict);
    view_warnings(verdict, "");
    view_members_warnings(verdict);
}
