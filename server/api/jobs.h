// A job as clients see it.
#pragma once

#include <jansson.h>

#include "server/api/api.h"

// Replies with the job as it is now, and with its Location if the status is 201.
void jobs_reply(Request *request, unsigned status, const char *id);

JobOutlook jobs_outlook(Api *api, const JobRecord *job);

// Each is null if there is none. The first two are {code, message}.
json_t *jobs_describe_delay(const Delay *delay);
json_t *jobs_describe_end(const JobRecord *job);
json_t *jobs_describe_error(const JobError *error);
json_t *jobs_describe_moment(int64_t moment);

// The filters and the size of a page, or replies and returns false.
bool jobs_read_query(Request *request, JobFilter *filter, int64_t *limit);
