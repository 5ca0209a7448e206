// From a spec's file and the options to what the server is sent.
#pragma once

#include "client/options.h"

typedef struct {
    const char *route; // "jobs" or "studies"
    json_t *body;
} Submission;

// The file holds a job's spec or a whole study. The files that it names are uploaded or put into
// it.
Submission submission_prepare(const Options *options);

// The body of a request to resume.
json_t *submission_changes(const Options *options);
