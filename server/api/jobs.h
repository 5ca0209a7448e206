// A job as clients see it.
#pragma once

#include <jansson.h>

#include "server/api/api.h"

// Replies with the job as it is now, and with its Location if the status is 201.
void jobs_reply(Request *request, unsigned status, const char *id);

// {code, message}, or null if nothing is in the way.
json_t *jobs_describe_delay(const Delay *delay);
