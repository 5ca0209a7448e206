// Reading a job's events.jsonl while a worker appends to it. Everything here blocks.
//
// The file is opened anew each time, which is what makes another host's writes visible on NFS.
#pragma once

#include <stdbool.h>
#include <stdint.h>
#include <sys/types.h>

#include "proto/job/status.h"

// The last few events.
typedef struct {
    char *bytes;      // of the file from `start`, which may lie within a line, to `end`
    off_t start, end; // `end` follows the last whole line
    int64_t last_id;
    int64_t written_at; // as clock_now()
    int64_t step_id;    // of the last accepted step, if no `resumed` follows it; otherwise 0
    double t;           // that the solution has reached; NAN if these events do not say
    double steadiness;  // the most progress that the iterations of a steady job show
    bool is_summary;    // the last event is
    JobError error;     // of the last event, if that is an `error`
} EventTail;

// False, with `tail` empty, if the file cannot be read or is still `known_end` bytes long.
bool event_tail_read(const char *folder, off_t known_end, EventTail *tail);
void event_tail_clear(EventTail *tail);

int64_t event_file_last_id(const char *folder); // 0 if there is no event

// Returns the count of bytes, or -1.
ssize_t event_file_read(const char *folder, off_t offset, char *bytes, size_t size);

// The offset of the first line before `end` with an id above `after`; `end` if there is none, and
// -1 on failure.
off_t event_file_seek(const char *folder, off_t end, int64_t after);
