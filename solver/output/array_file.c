#include "solver/output/array_file.h"

#include <errno.h>
#include <stdlib.h>

#include "proto/job/folder.h"

// A checksum covers a chunk, which the library holds whole. This many fit in its cache.
enum { MOST_CHUNK_VALUES = 1 << 16 };

static hid_t memory_type(ValueType type) {
    if (type == VALUES_BYTE)
        return H5T_NATIVE_UCHAR;
    return type == VALUES_INT32 ? H5T_NATIVE_INT32 : H5T_NATIVE_DOUBLE;
}

static hid_t file_type(ValueType type) {
    if (type == VALUES_BYTE)
        return H5T_STD_U8LE;
    return type == VALUES_INT32 ? H5T_STD_I32LE : H5T_IEEE_F64LE;
}

// Failures are told in our own words.
static void silence_library(void) {
    H5Eset_auto2(H5E_DEFAULT, NULL, NULL);
}

ArrayFile array_file_create(Folder *folder, const char *name, bool checksums) {
    ArrayFile file = {H5I_INVALID_HID, true, folder, name, NULL, checksums};
    int descriptor = folder_open_draft(folder, name);
    if (descriptor < 0)
        return file;
    silence_library();
    file.draft = memory_array(1, sizeof *file.draft);
    file.draft->descriptor = descriptor;
    file.file = draft_create_file(file.draft);
    file.failed = file.file < 0;
    return file;
}

ArrayFile array_file_open(const Folder *folder, const char *name) {
    if (!folder->claimed)
        return (ArrayFile){.file = H5I_INVALID_HID, .failed = true};
    silence_library();
    char *path = job_path(folder->path, name);
    hid_t access = H5Pcreate(H5P_FILE_ACCESS);
    H5Pset_file_locking(access, false, true); // the folder's lock covers it
    hid_t file = H5Fopen(path, H5F_ACC_RDONLY, access);
    H5Pclose(access);
    free(path);
    return (ArrayFile){.file = file, .failed = file < 0};
}

static void check_draft(const ArrayFile *file) {
    errno = file->draft->cause;
    if (folder_check(file->folder, file->name, errno == 0) && file->failed &&
        folder_writable(file->folder))
        failure_set(&file->folder->failure, FAILURE_FATAL, "write_failed",
                    "HDF5 could not build %s, most likely for lack of memory.", file->name);
}

void array_file_close(ArrayFile *file, FileFate fate) {
    if (file->file >= 0)
        file->failed |= H5Fclose(file->file) < 0;
    if (file->draft && fate != FILE_DROPPED)
        check_draft(file);
    if (file->draft)
        folder_close_draft(file->folder, file->name, file->draft->descriptor, fate);
    free(file->draft);
    *file = (ArrayFile){.file = H5I_INVALID_HID, .failed = true};
}

static void ask_for_checksums(hid_t layout, int rank, const hsize_t shape[2]) {
    // This brings a header of the newer kind, which has a checksum.
    H5Pset_attr_creation_order(layout, H5P_CRT_ORDER_TRACKED);
    if (shape[0] == 1) {
        H5Pset_layout(layout, H5D_COMPACT); // inside that header
        return;
    }
    // They are of one size, since the last takes as much room as the others.
    hsize_t chunks = 1 + shape[0] * shape[1] / MOST_CHUNK_VALUES;
    H5Pset_chunk(layout, rank, (const hsize_t[]){(shape[0] + chunks - 1) / chunks, shape[1]});
    H5Pset_fletcher32(layout);
}

StoredArray array_begin(ArrayFile *file, const char *name, ValueType type, size_t rows,
                        size_t columns) {
    StoredArray array = {H5I_INVALID_HID, type, columns, rows * columns, .failed = true};
    if (file->failed || file->draft->cause)
        return array;
    int rank = columns == 1 ? 1 : 2;
    const hsize_t shape[] = {rows, columns};
    hid_t space = H5Screate_simple(rank, shape, NULL);
    hid_t links = H5Pcreate(H5P_LINK_CREATE), layout = H5Pcreate(H5P_DATASET_CREATE);
    H5Pset_create_intermediate_group(links, true);
    H5Pset_obj_track_times(layout, false); // equal values make equal files
    if (file->checksums)
        ask_for_checksums(layout, rank, shape);
    array.dataset =
        H5Dcreate2(file->file, name, file_type(type), space, links, layout, H5P_DEFAULT);
    array.failed = array.dataset < 0;
    H5Pclose(layout);
    H5Pclose(links);
    H5Sclose(space);
    return array;
}

// Writes `from`, or else reads into `to`.
static void transfer(StoredArray *array, size_t count, const void *from, void *to) {
    array->failed |= count > array->size - array->done;
    if (array->failed || count == 0)
        return;
    const hsize_t start[] = {array->done / array->columns, 0};
    const hsize_t shape[] = {count / array->columns, array->columns};
    hid_t stored = H5Dget_space(array->dataset), type = memory_type(array->type);
    hid_t held = H5Screate_simple(array->columns == 1 ? 1 : 2, shape, NULL);
    array->failed = H5Sselect_hyperslab(stored, H5S_SELECT_SET, start, NULL, shape, NULL) < 0 ||
                    (from ? H5Dwrite(array->dataset, type, held, stored, H5P_DEFAULT, from)
                          : H5Dread(array->dataset, type, held, stored, H5P_DEFAULT, to)) < 0;
    array->done += count;
    H5Sclose(held);
    H5Sclose(stored);
}

void array_append(StoredArray *array, size_t count, const void *values) {
    transfer(array, count, values, NULL);
}

void array_take(StoredArray *array, size_t count, void *values) {
    transfer(array, count, NULL, values);
}

bool array_close(StoredArray *array) {
    bool closed = array->dataset >= 0 && H5Dclose(array->dataset) >= 0;
    return closed && !array->failed && array->done == array->size;
}

int64_t array_end(ArrayFile *file, StoredArray *array) {
    int64_t offset = array->failed ? 0 : (int64_t)H5Dget_offset(array->dataset);
    file->failed |= !array_close(array);
    return offset;
}

void array_add(ArrayFile *file, const char *name, ValueType type, size_t count,
               const void *values) {
    StoredArray array = array_begin(file, name, type, count, 1);
    array_append(&array, count, values);
    array_end(file, &array);
}

// 0 unless it is in chunks.
static hsize_t chunk_length(hid_t dataset) {
    hid_t layout = H5Dget_create_plist(dataset);
    hsize_t length = 0;
    if (H5Pget_layout(layout) == H5D_CHUNKED)
        H5Pget_chunk(layout, 1, &length);
    H5Pclose(layout);
    return length;
}

// The index of chunks has no checksum, and a chunk that it has lost would be read as zeros.
static bool has_lost_a_chunk(const StoredArray *array, hsize_t chunk) {
    for (hsize_t start = 0; chunk && start < array->size; start += chunk) {
        hsize_t size = 0;
        if (H5Dget_chunk_storage_size(array->dataset, (hsize_t[]){start, 0}, &size) < 0 || !size)
            return true;
    }
    return false;
}

// A list may be stored as one chunk. Unless that fits in the cache, every piece reads it anew.
static hid_t reopen_for_chunk(const ArrayFile *file, const char *name, hid_t dataset,
                              hsize_t chunk) {
    hid_t access = H5Pcreate(H5P_DATASET_ACCESS);
    H5Pset_chunk_cache(access, 1, chunk * sizeof(double), H5D_CHUNK_CACHE_W0_DEFAULT);
    H5Dclose(dataset);
    dataset = H5Dopen2(file->file, name, access);
    H5Pclose(access);
    return dataset;
}

StoredArray array_open(const ArrayFile *file, const char *name, ValueType type) {
    StoredArray array = {file->failed ? H5I_INVALID_HID : H5Dopen2(file->file, name, H5P_DEFAULT),
                         type, .columns = 1, .failed = true};
    if (array.dataset < 0)
        return array;
    hsize_t chunk = chunk_length(array.dataset);
    if (chunk > MOST_CHUNK_VALUES)
        array.dataset = reopen_for_chunk(file, name, array.dataset, chunk);
    hid_t space = H5Dget_space(array.dataset);
    array.size = (size_t)H5Sget_simple_extent_npoints(space);
    array.failed = H5Sget_simple_extent_ndims(space) != 1 ||
                   array.size > H5Dget_storage_size(array.dataset) ||
                   has_lost_a_chunk(&array, chunk);
    H5Sclose(space);
    return array;
}

void *array_read(const ArrayFile *file, const char *name, ValueType type, size_t *count) {
    StoredArray array = array_open(file, name, type);
    *count = array.failed ? 0 : array.size;
    void *values = memory_array(*count + 1, type == VALUES_BYTE ? 1 : sizeof(double));
    array_take(&array, *count, values);
    if (array_close(&array))
        return values;
    free(values);
    return NULL;
}
