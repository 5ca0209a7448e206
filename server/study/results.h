// A study's members at one moment, and the numbers in their summaries.
#pragma once

#include <jansson.h>

#include "proto/job/channels.h"
#include "server/queue/queue.h"
#include "server/store/studies.h"

enum { STUDY_CHANNELS = 1024 };

typedef struct {
    const JobRecord *job;
    Member member;
    JobOutlook outlook;
    json_t *values, *summary, *warnings; // once parsed; the last two are NULL unless it has ended
} MemberResult;

typedef struct {
    const StudyRecord *study;
    MemberResult *members;
    size_t count;
    json_t *pointers, *channels; // once parsed
} StudyResults;

void results_parse(StudyResults *results); // slow for a large study
void results_clear(StudyResults *results);

double result_accuracy(const MemberResult *result); // of the worst field; NAN if there is none

// The text of table.csv. Release with free().
char *results_table(const StudyResults *results);

// A mesh study's `convergence`, as a new object.
json_t *results_convergence(const StudyResults *results);
