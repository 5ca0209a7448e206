// The user's own files. A file that cannot be had fails the program.
#pragma once

#include <jansson.h>

enum { SPEC_FILE_LIMIT = 16 << 20 };

char *local_file_read(const char *path, size_t limit, size_t *size); // like file_read()
json_t *local_file_text(const char *path);                           // as a new string
