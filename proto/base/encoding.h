// Text in the encodings that editors and spreadsheets save.
#pragma once

#include <stdbool.h>
#include <stddef.h>

// The name of UTF-16 or UTF-32 for bytes that start with its mark or with ASCII in it; else NULL.
const char *encoding_if_wide(const char *bytes, size_t size);

// As much of the bytes as is valid in `encoding`, in UTF-8 and followed by a NUL that `length` does
// not count. Release with free().
char *encoding_to_utf8(const char *encoding, const char *bytes, size_t size, size_t *length,
                       bool *is_whole);
