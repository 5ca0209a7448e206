// Waiting for a job or a study, with its progress and warnings on standard error.
#pragma once

#include <jansson.h>

// Takes over the item, and returns it as it is once it has ended. Ctrl-C ends only the waiting.
json_t *follow(json_t *item);
