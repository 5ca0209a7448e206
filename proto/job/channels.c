#include "proto/job/channels.h"

#include <math.h>
#include <stdlib.h>

#include "proto/base/memory.h"

enum { SCALAR = -1 };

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

void channels_add(json_t *channels, const char *name, int components) {
    for (int k = 0; k < components; k++)
        add_channel(channels, name, components == 1 ? SCALAR : k);
}

static const json_t *of_monitor(const json_t *summary, const char *key, const json_t *channel) {
    return json_object_get(json_object_get(summary, key),
                           json_string_value(json_array_get(channel, 0)));
}

static double component_of(const json_t *value, const json_t *channel) {
    json_int_t component = json_integer_value(json_array_get(channel, 1));
    value = component == SCALAR ? value : json_array_get(value, (size_t)component);
    return json_is_number(value) ? json_number_value(value) : NAN;
}

double channel_statistic(const json_t *summary, const json_t *channel, const char *statistic) {
    return component_of(json_object_get(of_monitor(summary, "monitors", channel), statistic),
                        channel);
}

double channel_time_error(const json_t *summary, const json_t *channel) {
    return component_of(of_monitor(summary, "monitor_errors", channel), channel);
}
