// A channel is one number that a monitor reports: [name, component], with -1 for a scalar.
// Or it is an average in time over a wall: [name, field], whose statistics are over its area.
#pragma once

#include <jansson.h>
#include <stdbool.h>

#define MONITOR_STATISTICS "final", "mean", "min", "max", "amplitude", "frequency"

// Adds a monitor's channels to an object, by titles such as "drop" and "force_x".
void channels_add(json_t *channels, const char *name, int components);
// Likewise "tawss_wall" and "osi_wall".
void channels_add_wall(json_t *channels, const char *name);

// Whether it can have this statistic, or with "error" a time error.
bool channel_has(const json_t *channel, const char *figure);

// From a summary's `monitors`, `monitor_errors` and `average`. NAN if it has none.
double channel_statistic(const json_t *summary, const json_t *channel, const char *statistic);
double channel_time_error(const json_t *summary, const json_t *channel);
