// The disk as HDF5 sees it while it writes: one on which nothing fails. After a failed write,
// version 1.10 can crash at exit, so the cause is kept from it and left for us.
#pragma once

#include <hdf5.h>

typedef struct {
    int descriptor; // of an empty file, open for reading and writing
    int cause;      // the errno of the first failure, or 0
} Draft;

// A new HDF5 file in the draft, which must not move until that is closed.
hid_t draft_create_file(Draft *draft);
