// The monitors' statistics over a whole job or its averaging window, for its summary.
//
// They are taken from the event log, which has every step of every run, also those of a release
// that kept no statistics. So they need nothing of a checkpoint.
#pragma once

#include <jansson.h>

#include "proto/spec/output.h"

// A new object: name -> {final, min, max, mean}, with amplitude and frequency where it oscillates.
// Each is a list for a vector, and null if the log lacks a value that it needs. Not collective.
json_t *statistics_of_monitors(const char *folder, Window window);
