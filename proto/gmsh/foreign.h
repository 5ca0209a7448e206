// What to tell someone whose file is not a mesh that we read. Release the texts with free().
#pragma once

#include <stddef.h>

// `path` is NULL for a file that has none, such as an upload.
char *foreign_advice(const char *bytes, size_t size, const char *path);
// Says how to run the converter on `path` or, without one, on `placeholder`.
char *foreign_command(const char *path, const char *placeholder);
