// A driver for HDF5's virtual file layer. Its files are those of the default driver.
#include "solver/output/draft.h"

#include <errno.h>
#include <stdint.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>
#if H5_VERSION_GE(1, 13, 2)
#include <H5FDdevelop.h>
#endif

#include "proto/base/file.h"
#include "proto/base/memory.h"

typedef struct {
    H5FD_t base;
    Draft *draft;
    haddr_t allocated, written; // the ends of both
} DraftFile;

static void note(Draft *draft, bool succeeded) {
    if (!succeeded && !draft->cause)
        draft->cause = errno;
}

static H5FD_t *open_file(const char *name, unsigned flags, hid_t access, haddr_t largest) {
    (void)name, (void)flags, (void)largest;
    DraftFile *file = memory_array(1, sizeof *file);
    file->draft = *(Draft *const *)H5Pget_driver_info(access);
    return &file->base;
}

static herr_t close_file(H5FD_t *file) {
    free(file);
    return 0;
}

static herr_t name_features(const H5FD_t *file, unsigned long *features) {
    (void)file;
    *features = H5FD_FEAT_AGGREGATE_METADATA | H5FD_FEAT_ACCUMULATE_METADATA |
                H5FD_FEAT_AGGREGATE_SMALLDATA;
    return 0;
}

static haddr_t get_allocated(const H5FD_t *file, H5FD_mem_t type) {
    (void)type;
    return ((const DraftFile *)file)->allocated;
}

static herr_t set_allocated(H5FD_t *file, H5FD_mem_t type, haddr_t end) {
    (void)type;
    ((DraftFile *)file)->allocated = end;
    return 0;
}

static haddr_t get_written(const H5FD_t *file, H5FD_mem_t type) {
    (void)type;
    return ((const DraftFile *)file)->written;
}

// What has not been written yet is zeros.
static herr_t read_bytes(H5FD_t *file, H5FD_mem_t type, hid_t transfer, haddr_t start, size_t size,
                         void *bytes) {
    (void)type, (void)transfer;
    Draft *draft = ((DraftFile *)file)->draft;
    memset(bytes, 0, size);
    ssize_t got = 1;
    for (size_t done = 0; done < size && got && !draft->cause; done += got > 0 ? got : 0) {
        got = pread(draft->descriptor, (char *)bytes + done, size - done, (off_t)(start + done));
        note(draft, got >= 0 || errno == EINTR);
    }
    return 0;
}

static herr_t write_bytes(H5FD_t *base, H5FD_mem_t type, hid_t transfer, haddr_t start, size_t size,
                          const void *bytes) {
    (void)type, (void)transfer;
    DraftFile *file = (DraftFile *)base;
    int descriptor = file->draft->descriptor;
    if (!file->draft->cause)
        note(file->draft, lseek(descriptor, (off_t)start, SEEK_SET) >= 0 &&
                              file_write_all(descriptor, bytes, size));
    file->written = start + size > file->written ? start + size : file->written;
    return 0;
}

static herr_t fit_length(H5FD_t *base, hid_t transfer, hbool_t closing) {
    (void)transfer, (void)closing;
    DraftFile *file = (DraftFile *)base;
    if (file->written != file->allocated)
        note(file->draft, ftruncate(file->draft->descriptor, (off_t)file->allocated) == 0);
    file->written = file->allocated;
    return 0;
}

static const H5FD_class_t DRIVER = {
#if H5_VERSION_GE(1, 13, 2)
    .version = H5FD_CLASS_VERSION,
    .value = H5_VFD_RESERVED,
#endif
    .name = "draft",
    .maxaddr = INT64_MAX,
    .fc_degree = H5F_CLOSE_STRONG,
    .fapl_size = sizeof(Draft *),
    .open = open_file,
    .close = close_file,
    .query = name_features,
    .get_eoa = get_allocated,
    .set_eoa = set_allocated,
    .get_eof = get_written,
    .read = read_bytes,
    .write = write_bytes,
    .truncate = fit_length,
    .fl_map = H5FD_FLMAP_DICHOTOMY,
};

hid_t draft_create_file(Draft *draft) {
    static hid_t driver = H5I_INVALID_HID;
    if (driver < 0)
        driver = H5FDregister(&DRIVER);
    hid_t access = H5Pcreate(H5P_FILE_ACCESS);
    bool ready = H5Pset_driver(access, driver, (const void *)&draft) >= 0;
    hid_t file = ready ? H5Fcreate("draft", H5F_ACC_TRUNC, H5P_DEFAULT, access) : H5I_INVALID_HID;
    H5Pclose(access);
    return file;
}
