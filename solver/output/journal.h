// What a run tells of itself: each event in the log and on the console, and at last its status.
#pragma once

#include "proto/base/warnings.h"
#include "proto/job/event_log.h"
#include "proto/job/folder.h"
#include "solver/output/console.h"
#include "solver/output/folder.h"

typedef struct {
    Folder folder;
    Console console;
    bool open; // until then, earlier results are untouched and an ending goes to the console alone
    EventLog log;
} Journal;

// Opens the log, whose ids go on from its last event.
void journal_open(Journal *journal);

// These take over `fields`.
void journal_event(Journal *journal, const char *type, json_t *fields);
// The `summary` event if `exit` is JOB_EXIT_DONE, otherwise the `error` event; then the status.
// Returns `exit`, unless success could not be recorded. Only rank 0 calls it.
JobExit journal_end(Journal *journal, JobExit exit, json_t *fields);

void journal_warn(Journal *journal, const char *code, const char *format, ...)
    __attribute__((format(printf, 3, 4)));
void journal_warn_all(Journal *journal, const Warnings *list);
void journal_sync(Journal *journal);
