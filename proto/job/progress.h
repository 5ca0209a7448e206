// How far a steady job has come, which no time can tell.
#pragma once

#include <jansson.h>

// From 0 to 1, by one of its `iteration` events; NAN if that says nothing. It may fall again.
double progress_of_iteration(const json_t *event);
