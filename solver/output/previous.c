#include "solver/output/previous.h"

#include <dirent.h>
#include <errno.h>
#include <fcntl.h>
#include <limits.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#include "proto/job/folder.h"

// The checkpoint comes first: if a crash ends the moving, nothing resumes among half the results.
static const char *const result_names[] = {
    JOB_CHECKPOINT,    JOB_STATUS, JOB_EVENTS,     JOB_XDMF,     JOB_SNAPSHOT_INDEX,
    JOB_SNAPSHOT_MESH, JOB_STEPS,  JOB_WALL_SIDES, JOB_PROFILES, JOB_AVERAGE_FILES};

bool previous_has_results(const Folder *folder) {
    return folder_has(folder, JOB_STEPS) || folder_has(folder, JOB_CHECKPOINT) ||
           folder_has(folder, JOB_XDMF) || folder_has(folder, JOB_SNAPSHOT_MESH);
}

// The index of the snapshot whose file name plus `suffix` is `name`, or -1.
static int snapshot_index(const char *name, const char *suffix) {
    long index = strtol(name + strcspn(name, "0123456789"), NULL, 10);
    char expected[NAME_MAX + 1];
    snprintf(expected, sizeof expected, JOB_SNAPSHOT_FORMAT "%s", (int)index, suffix);
    return strcmp(name, expected) == 0 ? (int)index : -1;
}

static void move_into(Folder *folder, const char *subfolder, const char *name) {
    char *from = job_path(folder->path, name);
    char *to = memory_format("%s/%s/%s", folder->path, subfolder, name);
    if (folder_writable(folder))
        folder_check(folder, subfolder, rename(from, to) == 0 || errno == ENOENT);
    free(from);
    free(to);
}

// The original stays, since it may be the new run's input.
static void copy_into(Folder *folder, const char *subfolder, const char *name) {
    char *from = job_path(folder->path, name), *to = job_path(subfolder, name);
    int source = open(from, O_RDONLY | O_CLOEXEC);
    if (source >= 0) {
        folder_copy(folder, to, source);
        close(source);
    } else {
        folder_check(folder, to, errno == ENOENT);
    }
    free(from);
    free(to);
}

// Moves the snapshots from index `first` on into `subfolder`, or removes them if that is NULL.
static void clear_snapshots(Folder *folder, int first, const char *subfolder) {
    DIR *entries = folder_writable(folder) ? opendir(folder->path) : NULL;
    if (!entries)
        return;
    for (const struct dirent *entry; (entry = readdir(entries));) {
        bool unwanted = snapshot_index(entry->d_name, "") >= first;
        if (unwanted && subfolder)
            move_into(folder, subfolder, entry->d_name);
        else if (unwanted || snapshot_index(entry->d_name, ".tmp") >= 0)
            folder_check(folder, entry->d_name, unlinkat(dirfd(entries), entry->d_name, 0) == 0);
    }
    closedir(entries);
}

void previous_drop_snapshots(Folder *folder, int first) {
    clear_snapshots(folder, first, NULL);
}

void previous_set_aside(Folder *folder) {
    if (!folder_writable(folder))
        return;
    char subfolder[32];
    int number = 0;
    do
        snprintf(subfolder, sizeof subfolder, "previous-%d", ++number);
    while (folder_has(folder, subfolder));
    char *path = job_path(folder->path, subfolder);
    folder_check(folder, subfolder, mkdir(path, 0777) == 0);
    copy_into(folder, subfolder, JOB_SPEC);
    copy_into(folder, subfolder, JOB_MESH);
    size_t count = previous_has_results(folder) ? sizeof result_names / sizeof *result_names : 0;
    for (size_t i = 0; i < count; i++)
        move_into(folder, subfolder, result_names[i]);
    clear_snapshots(folder, 0, subfolder);
    folder_sync(folder, subfolder);
    folder_sync(folder, ".");
    free(path);
}
