#include "server/base/folder.h"

#include <dirent.h>
#include <errno.h>
#include <fcntl.h>
#include <ftw.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <sys/statvfs.h>
#include <unistd.h>

#include "proto/base/file.h"
#include "proto/base/memory.h"

enum { FULL_BELOW_BYTES = 256 << 10, WALK_DESCRIPTORS = 8 };

static bool create_one(const char *path) {
    return mkdir(path, 0777) == 0 ? file_sync_parent(path) : errno == EEXIST;
}

bool folder_create(const char *path) {
    char *parent = memory_text(path);
    bool created = true;
    for (char *slash = parent; created && *slash && (slash = strchr(slash + 1, '/'));) {
        *slash = '\0';
        created = create_one(parent);
        *slash = '/';
    }
    free(parent);
    return created && create_one(path);
}

static int remove_entry(const char *path, const struct stat *status, int kind, struct FTW *walk) {
    (void)status, (void)kind, (void)walk;
    return remove(path);
}

bool folder_remove(const char *path) {
    return nftw(path, remove_entry, WALK_DESCRIPTORS, FTW_DEPTH | FTW_PHYS) == 0 || errno == ENOENT;
}

static int compare_names(const void *a, const void *b) {
    return strcmp(((const FolderEntry *)a)->name, ((const FolderEntry *)b)->name);
}

bool folder_list(const char *path, Listing *listing) {
    *listing = (Listing){0};
    DIR *folder = opendir(path);
    if (!folder)
        return false;
    struct stat status;
    for (struct dirent *entry; (entry = readdir(folder));) {
        if (strcmp(entry->d_name, ".") == 0 || strcmp(entry->d_name, "..") == 0 ||
            fstatat(dirfd(folder), entry->d_name, &status, AT_SYMLINK_NOFOLLOW) != 0)
            continue;
        listing->entries = memory_resize(listing->entries, listing->count + 1, sizeof(FolderEntry));
        listing->entries[listing->count++] =
            (FolderEntry){memory_text(entry->d_name), status.st_size, S_ISREG(status.st_mode)};
    }
    closedir(folder);
    if (listing->entries)
        qsort(listing->entries, listing->count, sizeof(FolderEntry), compare_names);
    return true;
}

int64_t listing_bytes(const Listing *listing) {
    int64_t bytes = 0;
    for (size_t i = 0; i < listing->count; i++)
        bytes += listing->entries[i].size;
    return bytes;
}

void listing_clear(Listing *listing) {
    for (size_t i = 0; i < listing->count; i++)
        free(listing->entries[i].name);
    free(listing->entries);
    *listing = (Listing){0};
}

int64_t folder_bytes(const char *path) {
    Listing listing;
    folder_list(path, &listing);
    int64_t bytes = listing_bytes(&listing);
    listing_clear(&listing);
    return bytes;
}

DiskSpace folder_space(const char *path) {
    struct statvfs status;
    if (statvfs(path, &status) != 0 || status.f_blocks == 0)
        return (DiskSpace){INT64_MAX, INT64_MAX};
    bool takes_files = status.f_files == 0 || status.f_favail > 0;
    return (DiskSpace){takes_files ? (int64_t)(status.f_bavail * status.f_frsize) : 0,
                       (int64_t)(status.f_blocks * status.f_frsize)};
}

bool folder_is_full(const char *path) {
    return folder_space(path).available < FULL_BELOW_BYTES;
}

bool cause_is_full_disk(int cause) {
    return cause == ENOSPC || cause == EDQUOT || cause == EFBIG;
}

// Takes over the descriptor.
static bool close_after(int descriptor, bool succeeded) {
    int cause = errno;
    bool closed = close(descriptor) == 0;
    errno = succeeded ? errno : cause;
    return succeeded && closed;
}

bool folder_put_file(const char *path, const void *bytes, size_t size) {
    int file = open(path, O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, 0666);
    return file >= 0 && close_after(file, file_write_all(file, bytes, size));
}

static bool sync_with(const char *path, int (*sync)(int descriptor)) {
    int descriptor = open(path, O_RDONLY | O_CLOEXEC);
    return descriptor >= 0 && close_after(descriptor, sync(descriptor) == 0);
}

bool folder_sync(const char *path) {
    Listing listing;
    bool synced = folder_list(path, &listing);
    for (size_t i = 0; i < listing.count && synced; i++) {
        char *file = memory_format("%s/%s", path, listing.entries[i].name);
        synced = sync_with(file, fsync) && (i + 1 < listing.count || file_sync_parent(file));
        free(file);
    }
    listing_clear(&listing);
    return synced && file_sync_parent(path);
}

bool folder_sync_all(const char *path) {
    return sync_with(path, syncfs);
}

bool folder_link_file(const char *from, const char *to) {
    if (link(from, to) == 0)
        return true;
    size_t size = 0;
    char *bytes = file_read(from, SIZE_MAX / 2, &size);
    bool copied = bytes && folder_put_file(to, bytes, size);
    free(bytes);
    return copied;
}
