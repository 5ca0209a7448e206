#include "server/queue/report.h"

#include <errno.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "proto/job/folder.h"
#include "proto/job/json_text.h"
#include "server/base/log.h"
#include "server/queue/staging.h"

enum { MOST_WARNINGS = 100, JOBS_AT_ONCE = 100 };

// The event without its `id` and `type`, or NULL if it is of another type.
static json_t *fields_of(const char *line, const char *quoted_type) {
    json_t *event = strstr(line, quoted_type) ? json_loads(line, 0, NULL) : NULL;
    const json_t *type = json_object_get(event, "type");
    size_t length = strlen(quoted_type) - 2;
    if (json_string_length(type) != length ||
        strncmp(json_string_value(type), quoted_type + 1, length) != 0) {
        json_decref(event);
        return NULL;
    }
    json_object_del(event, "id");
    json_object_del(event, "type");
    return event;
}

// A job that is restarted says some things again.
static void add_warning(json_t *warnings, json_t *warning) {
    bool is_wanted = warning && json_array_size(warnings) < MOST_WARNINGS;
    for (size_t i = 0; is_wanted && i < json_array_size(warnings); i++)
        is_wanted = !json_equal(warning, json_array_get(warnings, i));
    if (is_wanted)
        json_array_append(warnings, warning);
    json_decref(warning);
}

// That it has not settled is true only until the job goes on.
static void drop_outdated(json_t *warnings) {
    for (size_t i = json_array_size(warnings); i-- > 0;) {
        const char *code = json_string_value(json_object_get(json_array_get(warnings, i), "code"));
        if (code && strcmp(code, "not_periodic") == 0)
            json_array_remove(warnings, i);
    }
}

JobReport report_read(const char *folder, JobState state) {
    char *path = job_path(folder, JOB_EVENTS), *line = NULL;
    FILE *log = fopen(path, "re");
    bool is_known = log || errno == ENOENT;
    json_t *warnings = json_array(), *summary = NULL;
    for (size_t capacity = 0; log && getline(&line, &capacity, log) > 0;) {
        add_warning(warnings, fields_of(line, "\"warning\""));
        json_t *resumption = fields_of(line, "\"resumed\"");
        if (resumption)
            drop_outdated(warnings);
        json_decref(resumption);
        json_decref(summary); // only a last event sums the job up
        summary = state == JOB_SUCCEEDED ? fields_of(line, "\"summary\"") : NULL;
    }
    if (log) {
        is_known = feof(log);
        fclose(log);
    }
    JobReport report = {0};
    if (is_known)
        report =
            (JobReport){summary ? json_text_compact(summary) : NULL, json_text_compact(warnings)};
    else
        log_line("cannot read %s, so the job shows no summary until the next start", path);
    json_decref(summary);
    json_decref(warnings);
    free(line);
    free(path);
    return report;
}

static StoreResult save_all(Store *store, const void *context) {
    const JobList *jobs = context;
    StoreResult result = STORE_OK;
    for (size_t i = 0; i < jobs->count && result == STORE_OK; i++)
        result = store_save_run(store, jobs->items[i].number, &jobs->items[i].run);
    return result;
}

void report_catch_up(const Settings *settings, Store *writer) {
    JobFilter filter = {.lacks_report = true, .before = INT64_MAX};
    StoreResult result = STORE_OK;
    for (size_t count = JOBS_AT_ONCE; count == JOBS_AT_ONCE && result == STORE_OK;) {
        JobList jobs;
        result = store_list_jobs(writer, &filter, JOBS_AT_ONCE, &jobs);
        count = jobs.count;
        for (size_t i = 0; i < count; i++) {
            char *folder = job_folder(settings, jobs.items[i].id);
            jobs.items[i].run.report = report_read(folder, jobs.items[i].run.state);
            free(folder);
        }
        if (count > 0 && result == STORE_OK) {
            filter.before = jobs.items[0].number;
            result = store_atomically(writer, save_all, &jobs);
        }
        job_list_clear(&jobs);
    }
    if (result != STORE_OK)
        log_line("older jobs show no summary until the next start: %s", store_error(writer));
}
