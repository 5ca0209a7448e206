#include "solver/output/folder.h"

#include <errno.h>
#include <fcntl.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#include "proto/base/file.h"
#include "proto/job/folder.h"
#include "proto/job/json_text.h"
#include "proto/job/lock.h"
#include "proto/job/status.h"

enum {
    LOCK_PATIENCE_MS = 1000, // for a probe, or for a killed worker that is still being torn down
    RESERVE_BYTES = 32 << 10,
};

static bool is_lack_of_space(int cause) {
    return cause == ENOSPC || cause == EDQUOT || cause == EFBIG;
}

bool folder_check(Folder *folder, const char *name, bool succeeded) {
    if (succeeded || failure_occurred(&folder->failure))
        return succeeded;
    if (is_lack_of_space(errno))
        failure_set(&folder->failure, FAILURE_FATAL, "disk_full",
                    "The disk is full: cannot write %s (%s). Earlier results are kept. Free some "
                    "space, then resume the job.",
                    name, strerror(errno));
    else
        failure_set(&folder->failure, FAILURE_FATAL, "write_failed",
                    "Cannot write %s in the job's folder: %s.", name, strerror(errno));
    return false;
}

// Like mkdir -p. What stands in the way of a parent shows again at the last step.
static bool make_folders(const char *path) {
    char *parent = memory_text(path);
    for (char *slash = strchr(parent, '/'); slash; slash = strchr(slash + 1, '/')) {
        *slash = '\0';
        mkdir(parent, 0777);
        *slash = '/';
    }
    free(parent);
    return mkdir(path, 0777) == 0 || errno == EEXIST;
}

static void explain_refusal(Folder *folder) {
    JobLockHolder holder;
    if (is_lack_of_space(errno))
        folder_check(folder, JOB_LOCK, false);
    else if (errno != EWOULDBLOCK)
        failure_set(&folder->failure, FAILURE_FATAL, "bad_folder",
                    "Cannot write results to %s: %s.", folder->path, strerror(errno));
    else if (job_lock_read(folder->path, &holder))
        failure_set(&folder->failure, FAILURE_FATAL, "folder_busy",
                    "Another worker (process %d on %s) is running in %s. Wait for it, or choose "
                    "another --out.",
                    (int)holder.pid, holder.host, folder->path);
    else
        failure_set(&folder->failure, FAILURE_FATAL, "folder_busy",
                    "Another worker is running in %s. Wait for it, or choose another --out.",
                    folder->path);
}

// Without a reserve the run goes on all the same: a real write will soon tell the cause.
static int reserve_room(const Folder *folder) {
    char *path = job_path(folder->path, "reserve.tmp");
    int reserve = open(path, O_WRONLY | O_CREAT | O_CLOEXEC, 0600);
    unlink(path);
    free(path);
    posix_fallocate(reserve, 0, RESERVE_BYTES);
    return reserve;
}

static bool is_newer(Folder *folder, const char *name) {
    json_t *record = json_text_read(folder->path, name);
    double format = json_number_value(json_object_get(record, "format"));
    json_decref(record);
    if (format > JOB_FORMAT)
        failure_set(&folder->failure, FAILURE_FATAL, "bad_folder",
                    "%s/%s has format %g, which is newer than this version's %d. Use the newer "
                    "Rubato that wrote it, or choose another --out.",
                    folder->path, name, format, JOB_FORMAT);
    return format > JOB_FORMAT;
}

void folder_claim(Folder *folder, const char *path) {
    *folder = (Folder){.path = path};
    if (is_newer(folder, JOB_STATUS) || is_newer(folder, JOB_SNAPSHOT_INDEX))
        return;
    folder->lock = make_folders(path) ? job_lock_take(path, LOCK_PATIENCE_MS) : -1;
    folder->claimed = folder->lock >= 0;
    if (!folder->claimed) {
        explain_refusal(folder);
        return;
    }
    folder_check(folder, JOB_LOCK, job_lock_sign(folder->lock));
    folder->reserve = reserve_room(folder);
}

void folder_make_room(Folder *folder) {
    if (folder->claimed && folder->reserve >= 0)
        close(folder->reserve);
    folder->reserve = -1;
    folder->failure = (Failure){0};
}

void folder_release(Folder *folder) {
    folder_make_room(folder);
    if (folder->claimed)
        job_lock_release(folder->lock);
    folder->claimed = false;
}

bool folder_has(const Folder *folder, const char *name) {
    if (!folder->claimed)
        return false;
    char *path = job_path(folder->path, name);
    bool exists = access(path, F_OK) == 0;
    free(path);
    return exists;
}

void folder_replace(Folder *folder, const char *name, const void *bytes, size_t size) {
    if (!folder_writable(folder))
        return;
    char *path = job_path(folder->path, name);
    folder_check(folder, name, file_replace(path, bytes, size));
    free(path);
}

static char *draft_path(const Folder *folder, const char *name) {
    return memory_format("%s/%s.tmp", folder->path, name);
}

int folder_open_draft(Folder *folder, const char *name) {
    if (!folder_writable(folder))
        return -1;
    char *path = draft_path(folder, name);
    int draft = open(path, O_RDWR | O_CREAT | O_TRUNC | O_CLOEXEC, 0666);
    folder_check(folder, name, draft >= 0);
    free(path);
    return draft;
}

void folder_close_draft(Folder *folder, const char *name, int draft, FileFate fate) {
    if (draft < 0)
        return;
    char *from = draft_path(folder, name), *to = job_path(folder->path, name);
    if (fate == FILE_REPLACED && folder_writable(folder))
        folder_check(folder, name, fsync(draft) == 0);
    folder_check(folder, name, close(draft) == 0);
    if (fate == FILE_DROPPED || !folder_writable(folder) ||
        !folder_check(folder, name, rename(from, to) == 0))
        unlink(from);
    else if (fate == FILE_REPLACED)
        folder_check(folder, name, file_sync_parent(to));
    free(from);
    free(to);
}

void folder_copy(Folder *folder, const char *name, int source) {
    char piece[1 << 16];
    int draft = folder_open_draft(folder, name);
    ssize_t got = 1;
    for (off_t done = 0; got != 0 && folder_writable(folder); done += got > 0 ? got : 0) {
        got = pread(source, piece, sizeof piece, done);
        folder_check(folder, name, got < 0 ? errno == EINTR : file_write_all(draft, piece, got));
    }
    folder_close_draft(folder, name, draft, FILE_REPLACED);
}

void folder_append(Folder *folder, const char *name, const void *bytes, size_t size) {
    if (!folder_writable(folder))
        return;
    char *path = job_path(folder->path, name);
    int file = open(path, O_WRONLY | O_CREAT | O_APPEND | O_CLOEXEC, 0666);
    folder_check(folder, name, file >= 0 && file_write_all(file, bytes, size));
    folder_check(folder, name, file >= 0 && close(file) == 0);
    free(path);
}

void folder_publish(Folder *folder, const char *name, const void *bytes, size_t size) {
    int draft = folder_open_draft(folder, name);
    if (draft >= 0)
        folder_check(folder, name, file_write_all(draft, bytes, size));
    folder_close_draft(folder, name, draft, FILE_PUBLISHED);
}

void folder_sync(Folder *folder, const char *name) {
    if (!folder_writable(folder))
        return;
    char *path = job_path(folder->path, name);
    int file = open(path, O_RDONLY | O_CLOEXEC);
    // A file that the user has removed needs no syncing; some file systems cannot sync a folder.
    folder_check(folder, name, file < 0 ? errno == ENOENT : fsync(file) == 0 || errno == EINVAL);
    if (file >= 0)
        close(file);
    free(path);
}

void folder_remove(Folder *folder, const char *name) {
    if (folder_writable(folder))
        folder_check(folder, name, job_file_remove(folder->path, name));
}
