#include "server/study/results.h"

#include <math.h>
#include <stdlib.h>

#include "proto/base/memory.h"

enum { SCALAR = -1 };

static json_t *parsed(const char *text) {
    return text ? json_loads(text, 0, NULL) : NULL;
}

void results_parse(StudyResults *results) {
    results->pointers = parsed(results->study->pointers);
    results->channels = parsed(results->study->channels);
    for (size_t i = 0; i < results->count; i++) {
        MemberResult *result = &results->members[i];
        result->values = parsed(result->member.values);
        if (result->outlook.state <= JOB_RUNNING)
            continue;
        result->summary = parsed(result->job->run.report.summary);
        result->warnings = parsed(result->job->run.report.warnings);
    }
}

void results_clear(StudyResults *results) {
    for (size_t i = 0; i < results->count; i++) {
        MemberResult *result = &results->members[i];
        free(result->member.values);
        json_decref(result->values);
        json_decref(result->summary);
        json_decref(result->warnings);
    }
    free(results->members);
    json_decref(results->pointers);
    json_decref(results->channels);
    *results = (StudyResults){0};
}

static void add_channel(json_t *channels, const char *name, int component) {
    json_t *channel = json_pack("[si]", name, component), *taken;
    char *title =
        component == SCALAR ? memory_text(name) : memory_format("%s_%c", name, 'x' + component);
    // A scalar "f_x" beside a vector "f".
    while ((taken = json_object_get(channels, title)) && !json_equal(taken, channel)) {
        char *longer = memory_format("monitor_%s", title);
        free(title);
        title = longer;
    }
    json_object_set_new(channels, title, channel);
    free(title);
}

void channels_add(json_t *channels, json_t *monitors) {
    const char *name;
    json_t *count;
    json_object_foreach(monitors, name, count) {
        int components = (int)json_integer_value(count);
        for (int k = 0; k < components; k++)
            add_channel(channels, name, components == 1 ? SCALAR : k);
    }
}

static const json_t *of_monitor(const MemberResult *result, const char *key,
                                const json_t *channel) {
    return json_object_get(json_object_get(result->summary, key),
                           json_string_value(json_array_get(channel, 0)));
}

static double component_of(const json_t *value, const json_t *channel) {
    json_int_t component = json_integer_value(json_array_get(channel, 1));
    value = component == SCALAR ? value : json_array_get(value, (size_t)component);
    return json_is_number(value) ? json_number_value(value) : NAN;
}

double result_statistic(const MemberResult *result, const json_t *channel, const char *statistic) {
    return component_of(json_object_get(of_monitor(result, "monitors", channel), statistic),
                        channel);
}

double result_time_error(const MemberResult *result, const json_t *channel) {
    return component_of(of_monitor(result, "monitor_errors", channel), channel);
}

double result_accuracy(const MemberResult *result) {
    double worst = NAN;
    const char *field;
    json_t *error;
    json_object_foreach(json_object_get(result->summary, "accuracy"), field, error) {
        if (!json_is_number(error))
            return NAN;
        worst = fmax(worst, json_number_value(error));
    }
    return worst;
}
