// table.csv: a row for each member. Its columns are fixed when the study is made.
#include <math.h>
#include <stdlib.h>

#include "proto/base/csv_cell.h"
#include "proto/base/memory.h"
#include "proto/job/json_text.h"
#include "server/base/text.h"
#include "server/study/results.h"

static const char *const figures[] = {MONITOR_STATISTICS, "error"};
enum { FIGURE_COUNT = sizeof figures / sizeof *figures, ERROR_FIGURE = FIGURE_COUNT - 1 };

// Each of these ends its cell with a comma.
static void put_text(FILE *out, const char *text) {
    csv_cell_write(out, text ? text : "");
    fputc(',', out);
}

static void put_number(FILE *out, double number) {
    char digits[JSON_NUMBER_SIZE];
    fprintf(out, "%s,", isfinite(number) ? json_text_number(digits, number) : "");
}

static void put_value(FILE *out, const json_t *value) {
    if (json_is_number(value)) {
        put_number(out, json_number_value(value));
        return;
    }
    char *text = !value || json_is_string(value) ? NULL : json_text_compact(value);
    put_text(out, text ? text : json_string_value(value));
    free(text);
}

static void put_header(FILE *out, const StudyResults *results) {
    for (size_t i = 0; i < json_array_size(results->pointers); i++)
        put_value(out, json_array_get(results->pointers, i));
    fputs("state,accuracy,", out);
    const char *title;
    json_t *channel;
    json_object_foreach(results->channels, title, channel) {
        for (size_t s = 0; s < FIGURE_COUNT; s++) {
            if (!channel_has(channel, figures[s]))
                continue;
            char *column = memory_format("%s_%s", title, figures[s]);
            put_text(out, column);
            free(column);
        }
    }
    fputs("cycles,cycle_difference,stability,cells,warnings,error,job\n", out);
}

static void put_warnings(FILE *out, const json_t *warnings) {
    Text codes;
    text_begin(&codes);
    for (size_t i = 0; i < json_array_size(warnings); i++) {
        const char *code = json_string_value(json_object_get(json_array_get(warnings, i), "code"));
        fprintf(codes.out, "%s%s", i ? " " : "", code ? code : "");
    }
    put_text(out, text_end(&codes));
    free(codes.bytes);
}

static void put_row(FILE *out, const StudyResults *results, const MemberResult *result) {
    for (size_t i = 0; i < json_array_size(results->pointers); i++)
        put_value(out, json_object_get(result->values,
                                       json_string_value(json_array_get(results->pointers, i))));
    put_text(out, job_state_name(result->outlook.state));
    put_number(out, result_accuracy(result));
    const char *title;
    json_t *channel;
    json_object_foreach(results->channels, title, channel) {
        for (size_t s = 0; s < FIGURE_COUNT; s++)
            if (channel_has(channel, figures[s]))
                put_number(out, s == ERROR_FIGURE
                                    ? channel_time_error(result->summary, channel)
                                    : channel_statistic(result->summary, channel, figures[s]));
    }
    const json_t *periodic = json_object_get(result->summary, "periodic");
    put_value(out, json_object_get(periodic, "cycles"));
    const json_t *difference = json_object_get(periodic, "difference");
    put_value(out, json_is_number(difference) ? difference : NULL);
    put_value(out, json_object_get(json_object_get(result->summary, "steady"), "stability"));
    put_number(out, result->member.cells);
    put_warnings(out, result->warnings);
    put_text(out, result->outlook.state > JOB_RUNNING ? result->job->run.error.code : NULL);
    fprintf(out, "%s\n", result->job->id);
}

char *results_table(const StudyResults *results) {
    Text text;
    put_header(text_begin(&text), results);
    for (size_t i = 0; i < results->count; i++)
        put_row(text.out, results, &results->members[i]);
    return text_end(&text);
}
