// Copying and releasing what jobs.h declares.
#include <stdlib.h>
#include <string.h>

#include "proto/base/memory.h"
#include "server/store/jobs.h"

static const char *const state_names[JOB_STATE_COUNT] = {"queued", "running", "succeeded", "failed",
                                                         "cancelled"};

const char *job_state_name(JobState state) {
    return state_names[state];
}

JobState job_state_named(const char *name) {
    JobState state = 0;
    while (state < JOB_STATE_COUNT && strcmp(name, state_names[state]) != 0)
        state++;
    return state;
}

static char *copy_of(const char *text) {
    return text ? memory_text(text) : NULL;
}

JobRun job_run_copy(const JobRun *run) {
    JobRun copy = *run;
    copy.error = (JobError){copy_of(run->error.code), copy_of(run->error.message)};
    copy.stop = (JobError){copy_of(run->stop.code), copy_of(run->stop.message)};
    copy.executor = copy_of(run->executor);
    copy.handle = copy_of(run->handle);
    copy.report = (JobReport){copy_of(run->report.summary), copy_of(run->report.warnings)};
    return copy;
}

void job_run_clear(JobRun *run) {
    job_error_clear(&run->error);
    job_error_clear(&run->stop);
    free(run->executor);
    free(run->handle);
    free(run->report.summary);
    free(run->report.warnings);
    *run = (JobRun){0};
}

void job_record_clear(JobRecord *job) {
    job_run_clear(&job->run);
    free(job->owner);
    free(job->name);
    *job = (JobRecord){0};
}

void job_list_clear(JobList *jobs) {
    for (size_t i = 0; i < jobs->count; i++)
        job_record_clear(&jobs->items[i]);
    free(jobs->items);
    *jobs = (JobList){0};
}

void job_texts_clear(JobTexts *texts) {
    free(texts->tags);
    free(texts->spec);
    *texts = (JobTexts){0};
}
