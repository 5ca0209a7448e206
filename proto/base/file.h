// Whole files in and out. On failure errno holds the cause.
#pragma once

#include <stdbool.h>
#include <stddef.h>

// The bytes, followed by a NUL that `size` does not count, or NULL. Release with free().
// A file of more than `limit` bytes fails with EFBIG.
char *file_read(const char *path, size_t limit, size_t *size);

// Writes everything, through short writes and signals.
bool file_write_all(int descriptor, const void *bytes, size_t size);

// Readers, and a crash at any moment, see either the old content or the new.
bool file_replace(const char *path, const void *bytes, size_t size);

// Makes the creation, renaming or removal of `path` survive a power cut.
bool file_sync_parent(const char *path);
