// An HDF5 file of arrays, each of which is written or read from front to back, in pieces. A new
// file grows under a temporary name, since one whose writer was killed may not open.
//
// The first failure is remembered, and all that follows is skipped. So is everything on the ranks
// that may not write to the folder.
#pragma once

#include <stdint.h>

#include "solver/output/draft.h"
#include "solver/output/folder.h"

typedef struct {
    hid_t file;
    bool failed;

    // Of a new one.
    Folder *folder;
    const char *name;
    Draft *draft;
    bool checksums; // on every array; otherwise they are contiguous, for readers without HDF5
} ArrayFile;

typedef enum { VALUES_FLOAT64, VALUES_INT32, VALUES_BYTE } ValueType;

typedef struct {
    hid_t dataset;
    ValueType type;
    size_t columns, size, done; // the last two count values
    bool failed;
} StoredArray;

// `name` must outlive the file.
ArrayFile array_file_create(Folder *folder, const char *name, bool checksums);
ArrayFile array_file_open(const Folder *folder, const char *name);
// The fate matters only to a new file, whose failure is now told to its folder.
void array_file_close(ArrayFile *file, FileFate fate);

// Begins rows × columns values, as a plain list if there is one column. A name may have groups in
// it.
StoredArray array_begin(ArrayFile *file, const char *name, ValueType type, size_t rows,
                        size_t columns);
// `count` values, which are whole rows.
void array_append(StoredArray *array, size_t count, const void *values);
// Returns where a contiguous array lies in the file.
int64_t array_end(ArrayFile *file, StoredArray *array);
// All three, for a list.
void array_add(ArrayFile *file, const char *name, ValueType type, size_t count, const void *values);

// Opens a list. It has `failed` if it is missing or damaged.
StoredArray array_open(const ArrayFile *file, const char *name, ValueType type);
void array_take(StoredArray *array, size_t count, void *values);
// True if all of it was read, and was sound.
bool array_close(StoredArray *array);
// All three. The values are followed by a zero; NULL if it fails. Release with free().
void *array_read(const ArrayFile *file, const char *name, ValueType type, size_t *count);
