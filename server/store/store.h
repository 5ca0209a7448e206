// The SQLite database. A Store is one connection, for one thread at a time.
//
// The daemon has two. The writer waits for the disk, so it is used only in the store's lane. The
// reader serves the loop: in WAL mode it never waits for a writer, and each of its queries uses
// an index.
#pragma once

#include <stdbool.h>

typedef struct Store Store;

typedef enum {
    STORE_OK,
    STORE_MISSING,
    STORE_DUPLICATE,
    STORE_FULL,
    STORE_FAILED,
} StoreResult;

typedef enum { STORE_READER, STORE_WRITER } StoreRole;

// A writer creates the database in the folder `data`, or brings it to today's format. One of a
// later format is refused. On failure returns NULL and sets `*error`, to be freed.
Store *store_open(const char *data, StoreRole role, char **error);
void store_close(Store *store);
bool store_exists(const char *data);

// Why the latest call failed.
const char *store_error(const Store *store);

// All that `body` writes or nothing, on disk when this returns STORE_OK.
typedef StoreResult StoreBody(Store *store, const void *context);
StoreResult store_atomically(Store *store, StoreBody *body, const void *context);

// Sets some disk space aside, if there is any, which is given up when the disk is full and the
// end of a job must still be recorded.
void store_keep_reserve(Store *store);
