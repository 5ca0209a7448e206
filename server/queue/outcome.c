#include "server/queue/outcome.h"

#include <ctype.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "proto/job/event_log.h"
#include "proto/job/folder.h"
#include "server/base/folder.h"
#include "server/base/text.h"
#include "server/queue/event_file.h"

enum { LAST_WORDS_BYTES = 300 };

static char *read_last_words(const char *folder) {
    char *path = job_path(folder, JOB_WORKER_LOG);
    FILE *log = fopen(path, "re");
    free(path);
    if (!log)
        return NULL;
    char words[LAST_WORDS_BYTES + 1];
    if (fseek(log, -LAST_WORDS_BYTES, SEEK_END) != 0)
        fseek(log, 0, SEEK_SET);
    size_t size = fread(words, 1, LAST_WORDS_BYTES, log);
    fclose(log);
    for (size_t i = 0; i < size; i++)
        words[i] = isprint((unsigned char)words[i]) ? words[i] : (char)' ';
    while (size > 0 && words[size - 1] == ' ')
        size--;
    words[size] = '\0';
    return size > 0 ? memory_text(words) : NULL;
}

void remains_read(const char *folder, int64_t events_before, Remains *remains) {
    *remains = (Remains){.disk_is_full = folder_is_full(folder), .bytes = folder_bytes(folder)};
    remains->last_words = read_last_words(folder);
    remains->has_status = job_status_read(folder, &remains->status);
    EventTail tail;
    event_tail_read(folder, 0, &tail);
    remains->wrote_events = tail.last_id > events_before;
    remains->last_written = remains->wrote_events ? tail.written_at : 0;
    remains->took_steps = tail.step_id > events_before;
    // A worker killed between its last event and its status must not run the ending twice.
    if (!remains->has_status && remains->wrote_events && (tail.is_summary || tail.error.code)) {
        remains->has_status = true;
        remains->status.state = tail.is_summary ? JOB_STATUS_SUCCEEDED : JOB_STATUS_STOPPED;
        remains->status.error = tail.error;
        tail.error = (JobError){0};
    }
    event_tail_clear(&tail);
}

void remains_clear(Remains *remains) {
    job_error_clear(&remains->status.error);
    free(remains->last_words);
    *remains = (Remains){0};
}

static JobState end_with(JobError *error, const char *code, const char *message) {
    *error = (JobError){memory_text(code), memory_text(message)};
    return strcmp(code, STOP_CANCELLED) == 0 ? JOB_CANCELLED : JOB_FAILED;
}

static JobState give_up(const JobRun *run, const Remains *remains, const Death *death,
                        JobError *error) {
    error->code = memory_text("worker_died");
    error->message = memory_format(
        "The worker died (%s), and the limit of %d restarts (--max-restarts) is used up. Resume "
        "the job to try again from its last checkpoint.%s%s",
        death->cause ? death->cause : "the cause is not known", run->restarts,
        remains->last_words ? " Its log ends: " : "",
        remains->last_words ? remains->last_words : "");
    return JOB_FAILED;
}

bool outcome_is_paused(const JobRun *run) {
    return run->stop.code && strcmp(run->stop.code, STOP_PAUSED) == 0;
}

JobError outcome_over_limit(const char *resource, int64_t size, int64_t limit) {
    char used[TEXT_BYTES_SIZE], allowed[TEXT_BYTES_SIZE];
    return (JobError){
        memory_format("%s_limit", resource),
        memory_format("The job took %s, which is over the server's %s limit of %s (--max-%s). Use "
                      "a coarser mesh%s.",
                      text_of_bytes(used, size), resource, text_of_bytes(allowed, limit), resource,
                      strcmp(resource, "disk") == 0 ? " or fewer snapshots" : "")};
}

bool outcome_costs_restart(const JobRun *run, const Remains *remains) {
    bool never_started = !run->handle && !remains->wrote_events;
    // As on a partition that preempts: the job gains ground each time, so it will end.
    bool stopped_in_order = remains->has_status && remains->took_steps;
    return !never_started && !stopped_in_order;
}

// A short job may never have been measured while it ran.
static JobState accept_success(const Remains *remains, int64_t disk_limit, JobError *error) {
    if (disk_limit == 0 || remains->bytes <= disk_limit)
        return JOB_SUCCEEDED;
    *error = outcome_over_limit("disk", remains->bytes, disk_limit);
    return JOB_FAILED;
}

static bool had_no_room_to_begin(const Remains *remains, const Death *death) {
    const char *code = remains->status.error.code;
    bool had_no_room = remains->has_status ? code && strcmp(code, "disk_full") == 0
                                           : remains->disk_is_full && !death->was_killed;
    return had_no_room && !remains->took_steps && !death->limit;
}

JobState outcome_decide(const JobRun *run, const Remains *remains, const Death *death,
                        const Settings *settings, JobError *error) {
    const JobStatus *status = remains->has_status ? &remains->status : NULL;
    if (status && status->state == JOB_STATUS_SUCCEEDED)
        return accept_success(remains, settings->limits.disk_bytes, error);
    if ((!run->stop.code || outcome_is_paused(run)) && had_no_room_to_begin(remains, death))
        return JOB_QUEUED;
    if (status && status->state == JOB_STATUS_FAILED)
        return end_with(error, status->error.code, status->error.message);
    if (outcome_is_paused(run))
        return JOB_RUNNING;
    if (run->stop.code)
        return end_with(error, run->stop.code, run->stop.message);
    if (death->limit)
        return end_with(error, death->limit, death->cause ? death->cause : death->limit);
    // A signal from outside, as when the machine shuts down, is no reason to give the job up.
    if (status && strcmp(status->error.code, "interrupted") != 0)
        return end_with(error, status->error.code, status->error.message);
    if (!status && remains->disk_is_full)
        return end_with(error, "disk_full",
                        "The disk is full. Free some space, then resume the job.");
    if (!outcome_costs_restart(run, remains) || run->restarts < settings->max_restarts)
        return JOB_RUNNING;
    return give_up(run, remains, death, error);
}

bool outcome_log_error(const char *folder, const JobRun *run) {
    const JobError *error = &run->error;
    EventTail tail;
    event_tail_read(folder, 0, &tail);
    bool logged = tail.last_id > run->events_before && tail.error.code &&
                  strcmp(tail.error.code, error->code) == 0;
    event_tail_clear(&tail);
    return logged || event_log_append_error(folder, error->code, error->message);
}
