// A channel is one number that a monitor reports: [name, component], with -1 for a scalar.
#pragma once

#include <jansson.h>

#define MONITOR_STATISTICS "final", "mean", "min", "max", "amplitude", "frequency"

// Adds a monitor's channels to an object, by titles such as "drop" and "force_x".
void channels_add(json_t *channels, const char *name, int components);

// From a summary's `monitors` and `monitor_errors`. NAN if it has none.
double channel_statistic(const json_t *summary, const json_t *channel, const char *statistic);
double channel_time_error(const json_t *summary, const json_t *channel);
