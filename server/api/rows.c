// POST /jobs/{id}/files/{name}/rows: chosen rows of an array in a file. A surface or a cut needs
// few of a field's nodes, and they are too scattered for ranges.
#include <endian.h>
#include <errno.h>
#include <stdint.h>
#include <stdlib.h>
#include <string.h>

#include "server/api/handlers.h"
#include "server/api/result_file.h"
#include "server/api/task.h"
#include "server/http/download.h"
#include "server/http/reply.h"
#include "server/queue/staging.h"

enum { WIDEST_ROW = 1 << 10, WINDOW_BYTES = 64 << 10 };

typedef struct {
    Task task;
    int64_t offset, width; // of the array in the file, and of a row, in bytes
    size_t count, sent;    // rows
    bool ascending;
    ResultFile file;
    Download download;
    off_t window_start, window_end; // the part of the file that `window` holds
    char window[WINDOW_BYTES];
} Picking;

static void clear(void *state) {
    Picking *picking = state;
    result_file_close(&picking->file);
    download_clear(&picking->download);
}

static int64_t row_number(const Picking *picking, size_t i) {
    uint32_t row;
    memcpy(&row, picking->task.request->body + i * sizeof row, sizeof row);
    return le32toh(row);
}

// Ascending rows are read in one sweep, and never make a reply larger than the file.
static void check_and_open(void *state) {
    Picking *picking = state;
    Task *task = state;
    picking->ascending = true;
    for (size_t i = 1; i < picking->count; i++)
        picking->ascending &= row_number(picking, i - 1) < row_number(picking, i);
    char *folder = job_folder(task->settings, task->job.id);
    if (!result_file_open(&picking->file, folder, task->request->parameters[1]))
        task->trouble.cause = errno;
    free(folder);
}

static bool rows_lie_in_file(const Picking *picking) {
    int64_t rows = picking->count > 0 ? row_number(picking, picking->count - 1) + 1 : 0;
    return rows * picking->width <= picking->file.end - picking->offset;
}

static bool move_window(Picking *picking, off_t start) {
    picking->window_start = picking->file.offset = start;
    ssize_t size = result_file_read(&picking->file, picking->window, WINDOW_BYTES);
    picking->window_end = picking->file.offset;
    return size >= picking->width;
}

static ssize_t read_rows(void *state, char *bytes, size_t capacity) {
    Picking *picking = state;
    size_t width = (size_t)picking->width, size = 0;
    for (; picking->sent < picking->count && size + width <= capacity; size += width) {
        off_t start = picking->offset + row_number(picking, picking->sent++) * picking->width;
        if (start + picking->width > picking->window_end && !move_window(picking, start))
            return BODY_BROKEN;
        memcpy(bytes + size, picking->window + (start - picking->window_start), width);
    }
    return size > 0 ? (ssize_t)size : BODY_END;
}

static void send_rows(void *state) {
    Picking *picking = state;
    Task *task = state;
    Request *request = task->request;
    if (task->trouble.cause == ENOENT) {
        reply_problem(request, MHD_HTTP_NOT_FOUND, "The job has no file \"%.100s\".",
                      request->parameters[1]);
    } else if (task_refuse_if_failed(task)) {
        return;
    } else if (!picking->ascending) {
        reply_problem(request, MHD_HTTP_BAD_REQUEST,
                      "Each row number must be greater than the one before.");
    } else if (!rows_lie_in_file(picking)) {
        reply_problem(request, MHD_HTTP_BAD_REQUEST,
                      "The rows reach beyond the file, which has %jd bytes.",
                      (intmax_t)picking->file.end);
    } else {
        picking->download = (Download){request, &task->lanes->files, .source = read_rows};
        download_reply(&picking->download, MHD_HTTP_OK, "application/octet-stream",
                       picking->count * (uint64_t)picking->width);
    }
}

void rows_send(Request *request) {
    Picking *picking = task_begin(request, sizeof *picking, "read the file", clear);
    picking->file.descriptor = -1;
    picking->count = request->body_size / sizeof(uint32_t);
    if (!task_find_job(&picking->task) ||
        !request_query_count(request, "offset", &picking->offset) ||
        !request_query_count(request, "width", &picking->width))
        return;
    if (picking->width < 1 || picking->width > WIDEST_ROW)
        reply_problem(request, MHD_HTTP_BAD_REQUEST,
                      "`width` must give the bytes in a row, from 1 to %d.", WIDEST_ROW);
    else if (request->body_size % sizeof(uint32_t) != 0)
        reply_problem(request, MHD_HTTP_BAD_REQUEST,
                      "The body must be row numbers of four bytes each, little-endian.");
    else
        task_run(&picking->task, &picking->task.lanes->files, check_and_open, send_rows);
}
