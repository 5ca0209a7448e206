#include "proto/base/file.h"

#include <errno.h>
#include <fcntl.h>
#include <libgen.h>
#include <stdio.h>
#include <stdlib.h>
#include <unistd.h>

#include "proto/base/memory.h"

// Closes without losing the cause of an earlier failure.
static bool close_after(int descriptor, bool succeeded) {
    int cause = errno;
    if (close(descriptor) != 0 && succeeded)
        return false;
    errno = cause;
    return succeeded;
}

char *file_read(const char *path, size_t limit, size_t *size) {
    int descriptor = open(path, O_RDONLY | O_CLOEXEC);
    if (descriptor < 0)
        return NULL;
    // The size is not asked for in advance, since a pipe has none.
    size_t used = 0, capacity = 4096;
    char *bytes = memory_array(capacity + 1, 1);
    ssize_t got;
    do {
        if (used == capacity) {
            capacity *= 2;
            bytes = memory_resize(bytes, capacity + 1, 1);
        }
        got = read(descriptor, bytes + used, capacity - used);
        used += got > 0 ? (size_t)got : 0;
    } while (used <= limit && (got > 0 || (got < 0 && errno == EINTR)));
    if (used > limit)
        errno = EFBIG;
    if (!close_after(descriptor, got == 0)) {
        free(bytes);
        return NULL;
    }
    bytes[used] = '\0';
    *size = used;
    return bytes;
}

bool file_write_all(int descriptor, const void *bytes, size_t size) {
    for (size_t done = 0; done < size;) {
        ssize_t written = write(descriptor, (const char *)bytes + done, size - done);
        if (written < 0 && errno != EINTR)
            return false;
        done += written > 0 ? (size_t)written : 0;
    }
    return true;
}

bool file_replace(const char *path, const void *bytes, size_t size) {
    char *temporary = memory_format("%s.tmp", path);
    int descriptor = open(temporary, O_WRONLY | O_CREAT | O_TRUNC | O_CLOEXEC, 0666);
    bool replaced =
        descriptor >= 0 &&
        close_after(descriptor, file_write_all(descriptor, bytes, size) && !fsync(descriptor)) &&
        rename(temporary, path) == 0;
    if (!replaced) {
        int cause = errno;
        unlink(temporary);
        errno = cause;
    }
    free(temporary);
    return replaced && file_sync_parent(path);
}

bool file_sync_parent(const char *path) {
    char *copy = memory_text(path);
    int descriptor = open(dirname(copy), O_RDONLY | O_DIRECTORY | O_CLOEXEC);
    free(copy);
    // Some shared file systems cannot sync a folder, and say so with EINVAL.
    return descriptor >= 0 && close_after(descriptor, fsync(descriptor) == 0 || errno == EINVAL);
}
