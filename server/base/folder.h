// Folders on disk. Everything here blocks, and on failure errno holds the cause.
#pragma once

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

typedef struct {
    char *name;
    int64_t size;
    bool is_file; // an ordinary one, and so no link
} FolderEntry;

typedef struct {
    FolderEntry *entries; // by name
    size_t count;
} Listing;

// Like `mkdir -p`.
bool folder_create(const char *path);

// With all that is in it. One that is not there is no failure.
bool folder_remove(const char *path);

// On failure the listing is empty.
bool folder_list(const char *path, Listing *listing);
int64_t listing_bytes(const Listing *listing);
void listing_clear(Listing *listing);

// Of the files directly in it; 0 if it cannot be read.
int64_t folder_bytes(const char *path);

// Of the file system that holds a path.
typedef struct {
    int64_t available, total;
} DiskSpace;

// Both are INT64_MAX if it does not say. With no room for another file, nothing is available.
DiskSpace folder_space(const char *path);

// Whether so little space is left at `path` that writes have probably failed.
bool folder_is_full(const char *path);

// Whether an errno means that there was no room.
bool cause_is_full_disk(int cause);

// These two leave it to one of the next two to make the file survive a power cut. The first gives
// a file a second name, or copies it where links cannot reach.
bool folder_link_file(const char *from, const char *to);
bool folder_put_file(const char *path, const void *bytes, size_t size);

bool folder_sync(const char *path);     // its files, itself and its name
bool folder_sync_all(const char *path); // the whole file system that holds it
