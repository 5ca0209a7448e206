// GET /jobs/{id}/results.tar: the job's files in a folder named after it, packed as they are sent.
#include <errno.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "proto/job/folder.h"
#include "server/api/handlers.h"
#include "server/api/result_file.h"
#include "server/api/task.h"
#include "server/base/tar.h"
#include "server/http/download.h"
#include "server/http/reply.h"
#include "server/queue/staging.h"

// Opened before the folder is listed, so that every snapshot that they name is in the archive.
static const char *const index_names[] = {JOB_XDMF, JOB_SNAPSHOT_INDEX};
enum { INDEX_COUNT = sizeof index_names / sizeof *index_names };

typedef struct {
    Task task;
    Download download;
    char *folder;
    ResultFile indexes[INDEX_COUNT];
    Listing listing;
    size_t next; // in the listing
    ResultFile member;
    size_t zeros; // that are due after the member
    bool closed;
} Archive;

static void clear(void *state) {
    Archive *archive = state;
    for (size_t i = 0; i < INDEX_COUNT; i++)
        result_file_close(&archive->indexes[i]);
    result_file_close(&archive->member);
    listing_clear(&archive->listing);
    download_clear(&archive->download);
    free(archive->folder);
}

static bool open_member(Archive *archive, const char *name) {
    result_file_close(&archive->member);
    for (size_t i = 0; i < INDEX_COUNT; i++)
        if (strcmp(name, index_names[i]) == 0 && archive->indexes[i].descriptor >= 0) {
            archive->member = archive->indexes[i];
            archive->indexes[i].descriptor = -1;
            return true;
        }
    return result_file_open(&archive->member, archive->folder, name);
}

// Returns the count of bytes. A resumed worker may have removed the file, which is then left out.
static ssize_t begin_member(Archive *archive, char header[TAR_BLOCK]) {
    const char *name = archive->listing.entries[archive->next++].name;
    if (!open_member(archive, name))
        return errno == ENOENT && access(archive->folder, F_OK) == 0 ? 0 : BODY_BROKEN;
    const ResultFile *file = &archive->member;
    archive->zeros = tar_padding((uint64_t)file->end);
    bool fits =
        tar_header(header, archive->task.job.id, name, (uint64_t)file->end, file->status.st_mtime);
    return fits ? TAR_BLOCK : BODY_BROKEN;
}

static ssize_t pack(void *state, char *bytes, size_t capacity) {
    Archive *archive = state;
    size_t size = 0;
    while (capacity - size >= TAR_END_BYTES) {
        ssize_t added = 0;
        if (archive->member.offset < archive->member.end) {
            added = result_file_read(&archive->member, bytes + size, capacity - size);
        } else if (archive->zeros > 0) {
            memset(bytes + size, 0, archive->zeros);
            added = (ssize_t)archive->zeros;
            archive->zeros = 0;
        } else if (archive->next < archive->listing.count) {
            added = begin_member(archive, bytes + size);
        } else if (!archive->closed) {
            archive->zeros = TAR_END_BYTES;
            archive->closed = true;
        } else {
            break;
        }
        if (added < 0)
            return BODY_BROKEN;
        size += (size_t)added;
    }
    return size > 0 ? (ssize_t)size : BODY_END;
}

static void survey(void *state) {
    Archive *archive = state;
    for (size_t i = 0; i < INDEX_COUNT; i++)
        result_file_open(&archive->indexes[i], archive->folder, index_names[i]);
    archive->task.trouble.cause = result_files_list(archive->folder, &archive->listing) ? 0 : errno;
}

static void surveyed(void *state) {
    Archive *archive = state;
    Task *task = state;
    if (task->trouble.cause == ENOENT) {
        reply_problem(task->request, MHD_HTTP_NOT_FOUND, "The job's folder is gone.");
        return;
    }
    if (task_refuse_if_failed(task))
        return;
    archive->download = (Download){task->request, &task->lanes->files, .source = pack};
    download_reply(&archive->download, MHD_HTTP_OK, "application/x-tar", MHD_SIZE_UNKNOWN);
    reply_header(task->request, MHD_HTTP_HEADER_CONTENT_DISPOSITION,
                 "attachment; filename=\"%s.tar\"", task->job.id);
}

void archive_send(Request *request) {
    Archive *archive = task_begin(request, sizeof *archive, "read the job's files", clear);
    archive->member.descriptor = -1;
    for (size_t i = 0; i < INDEX_COUNT; i++)
        archive->indexes[i].descriptor = -1;
    if (!task_find_job(&archive->task))
        return;
    archive->folder = job_folder(archive->task.settings, archive->task.job.id);
    task_run(&archive->task, &archive->task.lanes->files, survey, surveyed);
}
