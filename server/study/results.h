// A study's members at one moment, and the numbers in their summaries.
//
// A channel is one number that a monitor reports: [name, component], with -1 for a scalar.
#pragma once

#include <jansson.h>

#include "server/queue/queue.h"
#include "server/store/studies.h"

enum { STUDY_CHANNELS = 1024 };

#define STATISTICS "final", "mean", "min", "max", "amplitude", "frequency"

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

// Adds those of a member's monitors, name -> count of components, under titles of their own.
void channels_add(json_t *channels, json_t *monitors);

// These are NAN if the member has none.
double result_statistic(const MemberResult *result, const json_t *channel, const char *statistic);
double result_time_error(const MemberResult *result, const json_t *channel);
double result_accuracy(const MemberResult *result); // of the worst field

// The text of table.csv. Release with free().
char *results_table(const StudyResults *results);

// A mesh study's `convergence`, as a new object.
json_t *results_convergence(const StudyResults *results);
