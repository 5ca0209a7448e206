#include "proto/job/channels.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "proto/base/memory.h"

enum { SCALAR = -1 };

// Takes over both.
static void add_channel(json_t *channels, char *title, json_t *channel) {
    const json_t *taken;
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
        add_channel(channels,
                    components == 1 ? memory_text(name) : memory_format("%s_%c", name, 'x' + k),
                    json_pack("[si]", name, components == 1 ? SCALAR : k));
}

void channels_add_wall(json_t *channels, const char *name) {
    static const char *const fields[] = {"tawss", "osi"};
    for (size_t i = 0; i < sizeof fields / sizeof *fields; i++)
        add_channel(channels, memory_format("%s_%s", fields[i], name),
                    json_pack("[ss]", name, fields[i]));
}

// NULL for a monitor's channel.
static const char *wall_field(const json_t *channel) {
    return json_string_value(json_array_get(channel, 1));
}

bool channel_has(const json_t *channel, const char *figure) {
    return !wall_field(channel) || strcmp(figure, "mean") == 0 || strcmp(figure, "min") == 0 ||
           strcmp(figure, "max") == 0;
}

static const json_t *entry_of(const json_t *summary, const char *key, const json_t *channel) {
    return json_object_get(json_object_get(summary, key),
                           json_string_value(json_array_get(channel, 0)));
}

static double component_of(const json_t *value, const json_t *channel) {
    json_int_t component = json_integer_value(json_array_get(channel, 1));
    value = wall_field(channel) || component == SCALAR ? value
                                                       : json_array_get(value, (size_t)component);
    return json_is_number(value) ? json_number_value(value) : NAN;
}

double channel_statistic(const json_t *summary, const json_t *channel, const char *statistic) {
    const char *field = wall_field(channel);
    const json_t *figures =
        field ? json_object_get(entry_of(json_object_get(summary, "average"), "walls", channel),
                                field)
              : entry_of(summary, "monitors", channel);
    return component_of(json_object_get(figures, statistic), channel);
}

double channel_time_error(const json_t *summary, const json_t *channel) {
    return wall_field(channel)
               ? NAN
               : component_of(entry_of(summary, "monitor_errors", channel), channel);
}
