// The job folder as the worker writes it. The first write that fails is remembered and later ones
// are skipped, so callers need not check each. On all ranks but 0 every write is skipped.
#pragma once

#include <stdbool.h>
#include <stddef.h>

#include "solver/algebra/failure.h"

typedef struct { // starts as {0}
    const char *path;
    bool claimed; // this process holds the lock
    int lock;
    int reserve; // a nameless file that keeps room for the last event and the status
    Failure failure;
} Folder;

// Creates and locks the folder. If `claimed` stays false, `failure` says why.
void folder_claim(Folder *folder, const char *path);
// Gives back the reserved room, and forgets a failure so that the ending can be written.
void folder_make_room(Folder *folder);
void folder_release(Folder *folder);

bool folder_has(const Folder *folder, const char *name);

static inline bool folder_writable(const Folder *folder) {
    return folder->claimed && !failure_occurred(&folder->failure);
}

// Remembers errno as the cause if a write to `name` has not `succeeded`, which it returns.
bool folder_check(Folder *folder, const char *name, bool succeeded);

// Replaces a file whole and for good.
void folder_replace(Folder *folder, const char *name, const void *bytes, size_t size);
// The same with the content of an open file.
void folder_copy(Folder *folder, const char *name, int source);
// Replaces a file whole without waiting for the disk. Until folder_sync() of the file and then of
// ".", a power cut may spoil it.
void folder_publish(Folder *folder, const char *name, const void *bytes, size_t size);
// Adds to a file, which is created if need be. A failure may leave a part of the bytes there.
void folder_append(Folder *folder, const char *name, const void *bytes, size_t size);
void folder_sync(Folder *folder, const char *name);
void folder_remove(Folder *folder, const char *name);

typedef enum {
    FILE_DROPPED,
    FILE_PUBLISHED, // as by folder_publish()
    FILE_REPLACED,  // as by folder_replace()
} FileFate;

// For a file that is written in pieces: an empty one under a temporary name, or -1.
int folder_open_draft(Folder *folder, const char *name);
// Takes -1 too. After any failure the draft is dropped.
void folder_close_draft(Folder *folder, const char *name, int draft, FileFate fate);
