// The text of a file, printed in memory so that the folder can write it whole.
#pragma once

#include <stdio.h>

#include "solver/output/folder.h"

typedef struct {
    FILE *out;
    char *bytes;
    size_t size;
} Text;

// `text` must not move until its end.
void text_begin(Text *text);
// Hands it to one of the folder's functions, and releases it.
void text_end(Text *text, void (*write)(Folder *, const char *, const void *, size_t),
              Folder *folder, const char *name);

// These add cells to a row of a CSV file, each after a comma. NaN is an empty cell.
void text_cells(const Text *text, const double *values, int count);
// The titles of a vector's components, each an axis after the prefix.
void text_vector_titles(const Text *text, const char *prefix, int dimension);
