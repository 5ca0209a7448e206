#include "server/study/results.h"

#include <math.h>
#include <stdlib.h>

static json_t *parsed(const char *text) {
    return text ? json_loads(text, 0, NULL) : NULL;
}

void results_parse(StudyResults *results) {
    results->pointers = parsed(results->study->pointers);
    results->channels = parsed(results->study->channels);
    for (size_t i = 0; i < results->count; i++) {
        MemberResult *result = &results->members[i];
        result->values = parsed(result->member.values);
        if (result->outlook.state <= JOB_RUNNING)
            continue;
        result->summary = parsed(result->job->run.report.summary);
        result->warnings = parsed(result->job->run.report.warnings);
    }
}

void results_clear(StudyResults *results) {
    for (size_t i = 0; i < results->count; i++) {
        MemberResult *result = &results->members[i];
        free(result->member.values);
        json_decref(result->values);
        json_decref(result->summary);
        json_decref(result->warnings);
    }
    free(results->members);
    json_decref(results->pointers);
    json_decref(results->channels);
    *results = (StudyResults){0};
}

double result_accuracy(const MemberResult *result) {
    double worst = NAN;
    const char *field;
    json_t *error;
    json_object_foreach(json_object_get(result->summary, "accuracy"), field, error) {
        if (!json_is_number(error))
            return NAN;
        worst = fmax(worst, json_number_value(error));
    }
    return worst;
}
