#include "server/queue/event_file.h"

#include <jansson.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#include "proto/job/folder.h"
#include "proto/job/progress.h"

enum { WINDOW_BYTES = 32 << 10, WIDEST_WINDOW_BYTES = 8 << 20 };

static FILE *open_events(const char *folder) {
    char *path = job_path(folder, JOB_EVENTS);
    FILE *file = fopen(path, "re");
    free(path);
    return file;
}

static bool has_type(const json_t *event, const char *type) {
    const char *actual = json_string_value(json_object_get(event, "type"));
    return actual && strcmp(actual, type) == 0;
}

static void note_event(EventTail *tail, json_t *event) {
    if (tail->last_id == 0) {
        const char *code = NULL, *message = NULL;
        tail->last_id = json_integer_value(json_object_get(event, "id"));
        tail->is_summary = has_type(event, "summary");
        if (has_type(event, "error") && !tail->error.code &&
            json_unpack(event, "{ss ss}", "code", &code, "message", &message) == 0)
            tail->error = (JobError){memory_text(code), memory_text(message)};
    }
    if (has_type(event, "iteration"))
        tail->steadiness = fmax(tail->steadiness, progress_of_iteration(event));
    bool is_step = has_type(event, "step") && json_is_true(json_object_get(event, "accepted"));
    if (is_step)
        tail->step_id = json_integer_value(json_object_get(event, "id"));
    if (is_step || has_type(event, "resumed"))
        tail->t = json_number_value(json_object_get(event, "t"));
}

// From the last line backwards, until one tells the time.
static void note_events(EventTail *tail) {
    size_t end = (size_t)(tail->end - tail->start);
    while (end > 0 && isnan(tail->t)) {
        const char *newline = memrchr(tail->bytes, '\n', end - 1);
        if (!newline && tail->start > 0)
            break;
        size_t start = newline ? (size_t)(newline + 1 - tail->bytes) : 0;
        json_t *event = json_loadb(tail->bytes + start, end - start, 0, NULL);
        note_event(tail, event);
        json_decref(event);
        end = start;
    }
}

static bool read_window(int descriptor, off_t size, off_t width, EventTail *tail) {
    event_tail_clear(tail);
    tail->start = size > width ? size - width : 0;
    tail->bytes = memory_array((size_t)(size - tail->start), 1);
    ssize_t got = pread(descriptor, tail->bytes, (size_t)(size - tail->start), tail->start);
    if (got < 0)
        return false;
    const char *newline = memrchr(tail->bytes, '\n', (size_t)got);
    tail->end = tail->start + (newline ? newline + 1 - tail->bytes : 0);
    note_events(tail);
    return tail->last_id > 0 || tail->start == 0;
}

bool event_tail_read(const char *folder, off_t known_end, EventTail *tail) {
    *tail = (EventTail){.t = NAN};
    FILE *file = open_events(folder);
    if (!file)
        return false;
    struct stat status;
    bool found = false;
    if (fstat(fileno(file), &status) == 0 && status.st_size != known_end)
        for (off_t width = WINDOW_BYTES; !found && width <= WIDEST_WINDOW_BYTES; width *= 4)
            found = read_window(fileno(file), status.st_size, width, tail);
    fclose(file);
    if (found)
        tail->written_at = (int64_t)status.st_mtim.tv_sec * 1000 + status.st_mtim.tv_nsec / 1000000;
    else
        event_tail_clear(tail);
    return found;
}

void event_tail_clear(EventTail *tail) {
    free(tail->bytes);
    job_error_clear(&tail->error);
    *tail = (EventTail){.t = NAN};
}

int64_t event_file_last_id(const char *folder) {
    EventTail tail;
    event_tail_read(folder, 0, &tail);
    int64_t id = tail.last_id;
    event_tail_clear(&tail);
    return id;
}

ssize_t event_file_read(const char *folder, off_t offset, char *bytes, size_t size) {
    FILE *file = open_events(folder);
    if (!file)
        return -1;
    ssize_t got = pread(fileno(file), bytes, size, offset);
    fclose(file);
    return got;
}

// Finds the first line that starts at or after `offset`. Returns its id, or 0 if it has none.
static int64_t line_from(FILE *file, off_t offset, off_t *start) {
    char *line = NULL;
    size_t capacity = 0;
    fseeko(file, offset > 0 ? offset - 1 : 0, SEEK_SET);
    ssize_t skipped = offset > 0 ? getline(&line, &capacity, file) : 0;
    *start = ftello(file);
    ssize_t length = skipped < 0 ? -1 : getline(&line, &capacity, file);
    json_t *event = length > 0 ? json_loadb(line, (size_t)length, 0, NULL) : NULL;
    int64_t id = json_integer_value(json_object_get(event, "id"));
    json_decref(event);
    free(line);
    return id;
}

off_t event_file_seek(const char *folder, off_t end, int64_t after) {
    FILE *file = open_events(folder);
    if (!file)
        return -1;
    // Bisects on bytes. Lines that start before `low` are too early; `found` is late enough.
    off_t low = 0, high = end, found = end;
    while (low < high) {
        off_t middle = low + (high - low) / 2, start = 0;
        int64_t id = line_from(file, middle, &start);
        if (start >= found) {
            high = middle;
        } else if (id > after) {
            high = middle;
            found = start;
        } else {
            low = (start > middle ? start : middle) + 1;
        }
    }
    bool failed = ferror(file);
    fclose(file);
    return failed ? -1 : found;
}
