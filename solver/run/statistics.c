#include "solver/run/statistics.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>

#include "proto/job/folder.h"
#include "proto/job/json_text.h"
#include "solver/run/series.h"

enum { FINAL, MIN, MAX, MEAN, AMPLITUDE, FREQUENCY, STATISTIC_COUNT };
static const char *const NAMES[] = {"final", "min", "max", "mean", "amplitude", "frequency"};

// The accepted steps that no later run or pass has voided.
typedef struct {
    json_t *last;     // the monitors of the last one
    double **columns; // the times, then each component of each monitor
    size_t column_count;
    size_t count, capacity;
    bool has_gap;
    Window window; // of the statistics; none for the whole job
} History;

static size_t component_count(const json_t *value) {
    return json_is_array(value) ? json_array_size(value) : 1;
}

static double component(const json_t *value, size_t k) {
    value = json_is_array(value) ? json_array_get(value, k) : value;
    return json_is_number(value) ? json_number_value(value) : NAN;
}

static void put(History *history, size_t column, double value) {
    if (column == history->column_count) {
        history->columns =
            memory_resize(history->columns, ++history->column_count, sizeof(double *));
        history->columns[column] = memory_array(history->capacity, sizeof(double));
        history->has_gap |= history->count > 0;
    }
    history->columns[column][history->count] = value;
}

// A step takes the place of any of its number or later. A job's monitors never change.
static void add_step(History *history, const json_t *step) {
    size_t before = (size_t)json_integer_value(json_object_get(step, "step")) - 1, column = 0;
    history->has_gap = before > history->count || (history->has_gap && before > 0);
    history->count = history->has_gap ? 0 : before;
    if (history->count == history->capacity) {
        history->capacity = 2 * history->capacity + 64;
        for (size_t c = 0; c < history->column_count; c++)
            history->columns[c] =
                memory_resize(history->columns[c], history->capacity, sizeof(double));
    }
    json_decref(history->last);
    history->last = json_incref(json_object_get(step, "monitors"));
    put(history, column++, component(json_object_get(step, "t"), 0));
    const char *name;
    json_t *value;
    json_object_foreach(history->last, name, value) {
        for (size_t k = 0; k < component_count(value); k++)
            put(history, column++, component(value, k));
    }
    history->count++;
}

static void read_history(const char *folder, History *history) {
    char *path = job_path(folder, JOB_EVENTS), *line = NULL;
    FILE *log = fopen(path, "re");
    free(path);
    if (!log)
        return;
    for (size_t capacity = 0; getline(&line, &capacity, log) > 0;) {
        json_t *event = json_loads(line, 0, NULL);
        if (json_is_true(json_object_get(event, "accepted")))
            add_step(history, event);
        json_decref(event);
    }
    if (!feof(log)) // not even the final values are known
        json_object_clear(history->last);
    free(line);
    fclose(log);
}

static void compute(const History *history, size_t column, double statistics[STATISTIC_COUNT]) {
    Series series = {history->columns[0], history->columns[column], history->count};
    for (int s = 0; s < STATISTIC_COUNT; s++)
        statistics[s] = s == FINAL ? series.values[series.count - 1] : NAN;
    bool is_whole = !history->has_gap;
    for (size_t i = 0; i < series.count; i++)
        is_whole &= isfinite(series.values[i]) != 0;
    if (!is_whole)
        return;
    double end = series.t[series.count - 1];
    Window window = window_exists(history->window) ? history->window : (Window){0, end};
    Span span = series_span(series, window.from, window.to);
    statistics[MIN] = span.low;
    statistics[MAX] = span.high;
    statistics[MEAN] = series_mean(series, window.from, window.to);
    Oscillation oscillation;
    if (series_oscillation(series_until(series, window.to), &oscillation)) {
        statistics[AMPLITUDE] = oscillation.amplitude;
        statistics[FREQUENCY] = oscillation.frequency;
    }
}

static json_t *describe(const History *history, size_t first_column, const json_t *last) {
    size_t components = component_count(last);
    double(*statistics)[STATISTIC_COUNT] = memory_array(components, sizeof *statistics);
    bool oscillates = false;
    for (size_t k = 0; k < components; k++) {
        compute(history, first_column + k, statistics[k]);
        oscillates |= !isnan(statistics[k][AMPLITUDE]);
    }
    json_t *described = json_object();
    for (int s = 0; s < (oscillates ? STATISTIC_COUNT : AMPLITUDE); s++) {
        json_t *list = json_array();
        for (size_t k = 0; k < components; k++)
            json_array_append_new(list, json_real_or_null(statistics[k][s]));
        json_object_set(described, NAMES[s], json_is_array(last) ? list : json_array_get(list, 0));
        json_decref(list);
    }
    free(statistics);
    return described;
}

json_t *statistics_of_monitors(const char *folder, Window window) {
    History history = {.window = window};
    read_history(folder, &history);
    json_t *monitors = json_object(), *last;
    if (!history.columns)
        return monitors;
    const char *name;
    size_t column = 1;
    json_object_foreach(history.last, name, last) {
        json_object_set_new(monitors, name, describe(&history, column, last));
        column += component_count(last);
    }
    for (size_t c = 0; c < history.column_count; c++)
        free(history.columns[c]);
    free(history.columns);
    json_decref(history.last);
    return monitors;
}
