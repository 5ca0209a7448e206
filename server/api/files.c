// GET /jobs/{id}/files, and each of them.
#include <errno.h>
#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

#include "proto/job/folder.h"
#include "proto/job/json_text.h"
#include "server/api/handlers.h"
#include "server/api/result_file.h"
#include "server/api/task.h"
#include "server/base/text.h"
#include "server/http/download.h"
#include "server/http/range.h"
#include "server/http/reply.h"
#include "server/queue/staging.h"

static void write_index(void *state) {
    Task *task = state;
    char *folder = job_folder(task->settings, task->job.id);
    Listing listing;
    if (!result_files_list(folder, &listing) && errno != ENOENT)
        task->trouble.cause = errno;
    json_t *files = json_array();
    for (size_t i = 0; i < listing.count; i++)
        json_array_append_new(files, json_pack("{so sI}", "name",
                                               json_string_lossy(listing.entries[i].name), "size",
                                               (json_int_t)listing.entries[i].size));
    json_t *index = json_pack("{so}", "files", files);
    task->answer = json_text_line(index);
    json_decref(index);
    listing_clear(&listing);
    free(folder);
}

void files_list(Request *request) {
    Task *task = task_begin(request, sizeof *task, "list the job's files", NULL);
    if (task_find_job(task))
        task_run(task, &task->lanes->files, write_index, task_reply);
}

typedef struct {
    Task task;
    const char *name;
    ResultFile file;
    Download download;
} Sending;

static void clear(void *state) {
    Sending *sending = state;
    result_file_close(&sending->file);
    download_clear(&sending->download);
}

// None of these is a type that a browser would run.
static const char *type_of(const char *name) {
    static const char *const types[][2] = {{".json", TYPE_JSON},
                                           {".jsonl", "application/x-ndjson"},
                                           {".csv", "text/csv; charset=utf-8"},
                                           {".log", "text/plain; charset=utf-8"},
                                           {".h5", "application/x-hdf5"}};
    for (size_t i = 0; i < sizeof types / sizeof *types; i++)
        if (text_ends_with(name, types[i][0]))
            return types[i][1];
    return "application/octet-stream";
}

static void open_file(void *state) {
    Sending *sending = state;
    char *folder = job_folder(sending->task.settings, sending->task.job.id);
    sending->task.trouble.cause =
        result_file_open(&sending->file, folder, sending->name) ? 0 : errno;
    free(folder);
}

static ssize_t read_file(void *state, char *bytes, size_t capacity) {
    ssize_t size = result_file_read(&((Sending *)state)->file, bytes, capacity);
    return size > 0 ? size : size == 0 ? BODY_END : BODY_BROKEN;
}

static char *entity_tag(const ResultFile *file) {
    return memory_format("\"%jx-%jx-%jx.%lx\"", (uintmax_t)file->status.st_ino,
                         (uintmax_t)file->end, (uintmax_t)file->status.st_mtim.tv_sec,
                         file->status.st_mtim.tv_nsec);
}

static void send_range(Sending *sending, const char *tag) {
    Request *request = sending->task.request;
    const char *wanted = request_header(request, MHD_HTTP_HEADER_RANGE);
    const char *condition = request_header(request, MHD_HTTP_HEADER_IF_RANGE);
    uint64_t size = (uint64_t)sending->file.end;
    Range range = range_parse(condition && strcmp(condition, tag) != 0 ? NULL : wanted, size);
    if (range.kind == RANGE_UNSATISFIABLE) {
        reply_problem(request, MHD_HTTP_RANGE_NOT_SATISFIABLE, "The file has %" PRIu64 " bytes.",
                      size);
        reply_header(request, MHD_HTTP_HEADER_CONTENT_RANGE, "bytes */%" PRIu64, size);
        return;
    }
    sending->file.offset = (off_t)range.first;
    sending->file.end = (off_t)(range.first + range.length);
    sending->download = (Download){request, &sending->task.lanes->files, .source = read_file};
    download_reply(&sending->download,
                   range.kind == RANGE_PART ? MHD_HTTP_PARTIAL_CONTENT : MHD_HTTP_OK,
                   type_of(sending->name), range.length);
    if (range.kind == RANGE_PART)
        reply_header(request, MHD_HTTP_HEADER_CONTENT_RANGE,
                     "bytes %" PRIu64 "-%" PRIu64 "/%" PRIu64, range.first,
                     range.first + range.length - 1, size);
}

static void file_is_open(void *state) {
    Sending *sending = state;
    Task *task = state;
    if (task->trouble.cause == ENOENT) {
        reply_problem(task->request, MHD_HTTP_NOT_FOUND, "The job has no file \"%.100s\"%s.",
                      sending->name, task->job.run.state <= JOB_RUNNING ? " yet" : "");
    } else if (!task_refuse_if_failed(task)) {
        char *tag = entity_tag(&sending->file);
        send_range(sending, tag);
        reply_header(task->request, MHD_HTTP_HEADER_ETAG, "%s", tag);
        reply_header(task->request, MHD_HTTP_HEADER_ACCEPT_RANGES, "bytes");
        free(tag);
    }
}

static void send_file(Request *request, const char *name) {
    Sending *sending = task_begin(request, sizeof *sending, "read the file", clear);
    sending->name = name;
    sending->file.descriptor = -1;
    if (task_find_job(&sending->task))
        task_run(&sending->task, &sending->task.lanes->files, open_file, file_is_open);
}

void files_send(Request *request) {
    send_file(request, request->parameters[1]);
}

void files_send_steps(Request *request) {
    send_file(request, JOB_STEPS);
}
