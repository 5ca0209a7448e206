#include "solver/output/journal.h"

#include <math.h>
#include <stdlib.h>

#include "proto/job/json_text.h"
#include "proto/job/status.h"

void journal_open(Journal *journal) {
    Folder *folder = &journal->folder;
    if (folder_writable(folder) && !journal->open)
        journal->open =
            folder_check(folder, JOB_EVENTS, event_log_open(&journal->log, folder->path));
}

// Returns whether the event reached the log. If not, the console shows it only if we `insist`.
static bool record(Journal *journal, const char *type, json_t *fields, bool insist) {
    char *line = NULL;
    bool logged = event_log_append(&journal->log, type, json_incref(fields), &line);
    if (journal->open)
        folder_check(&journal->folder, JOB_EVENTS, logged);
    if (logged || insist)
        console_show(&journal->console, type, fields, line);
    free(line);
    return logged;
}

void journal_event(Journal *journal, const char *type, json_t *fields) {
    if (folder_writable(&journal->folder))
        record(journal, type, fields, false);
    json_decref(fields);
}

void journal_warn(Journal *journal, const char *code, const char *format, ...) {
    va_list arguments;
    va_start(arguments, format);
    char *message = memory_vformat(format, arguments);
    va_end(arguments);
    journal_event(journal, "warning",
                  json_pack("{ss so}", "code", code, "message", json_string_lossy(message)));
    free(message);
}

void journal_warn_all(Journal *journal, const Warnings *list) {
    for (size_t i = 0; i < list->count; i++)
        journal_warn(journal, list->items[i].code, "%s", list->items[i].message);
}

void journal_sync(Journal *journal) {
    if (folder_writable(&journal->folder))
        folder_check(&journal->folder, JOB_EVENTS, event_log_sync(&journal->log));
}

static void write_status(Journal *journal, JobStatusState state, const char *code,
                         const char *message) {
    Folder *folder = &journal->folder;
    // A request to stop is spent, and must not end the next run as well.
    job_file_remove(folder->path, JOB_STOP);
    // A status that is there already belongs to the results that a refused resume left alone.
    if (!folder_has(folder, JOB_STATUS))
        folder_check(folder, JOB_STATUS, job_status_write(folder->path, state, code, message));
}

static bool end_in_success(Journal *journal, json_t *summary) {
    journal_event(journal, "summary", summary);
    journal_sync(journal);
    if (folder_writable(&journal->folder))
        write_status(journal, JOB_STATUS_SUCCEEDED, NULL, NULL);
    return folder_writable(&journal->folder);
}

static void end_in_error(Journal *journal, JobExit exit, json_t *error) {
    const char *code = json_string_value(json_object_get(error, "code"));
    const char *message = json_string_value(json_object_get(error, "message"));
    if (!journal->open)
        journal->log = (EventLog){.descriptor = -1};
    if (record(journal, "error", error, true))
        journal_sync(journal);
    fprintf(stderr, "rubato-solve: %s\n", message);
    if (journal->open)
        write_status(journal, exit == JOB_EXIT_STOPPED ? JOB_STATUS_STOPPED : JOB_STATUS_FAILED,
                     code, message);
    json_decref(error);
}

JobExit journal_end(Journal *journal, JobExit exit, json_t *fields) {
    const Failure *failure = &journal->folder.failure;
    folder_make_room(&journal->folder);
    if (exit != JOB_EXIT_DONE) {
        end_in_error(journal, exit, fields);
    } else if (!end_in_success(journal, fields)) {
        exit = JOB_EXIT_FAILED;
        end_in_error(journal, exit, event_error_fields(failure->code, failure->message, NAN));
    }
    if (journal->open)
        event_log_close(&journal->log);
    journal->open = false;
    return exit;
}
