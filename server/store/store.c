#include "server/store/store.h"

#include <errno.h>
#include <fcntl.h>
#include <stdlib.h>
#include <unistd.h>

#include "proto/base/memory.h"
#include "server/base/folder.h"
#include "server/store/migrations.h"
#include "server/store/sql.h"

enum { BUSY_MS = 10000, RESERVE_BYTES = 512 << 10 };

// A short log keeps a checkpoint within what the reserve frees.
static const char writer_pragmas[] = "PRAGMA journal_mode = WAL; PRAGMA wal_autocheckpoint = 100;"
                                     "PRAGMA synchronous = FULL; PRAGMA foreign_keys = ON";

static StoreResult configure(Store *store, StoreRole role) {
    sqlite3_busy_timeout(store->database, BUSY_MS);
    StoreResult result = role == STORE_WRITER ? migrations_apply(store) : STORE_OK;
    if (result != STORE_OK)
        return result;
    const char *pragmas = role == STORE_WRITER ? writer_pragmas : "PRAGMA query_only = ON";
    result = sql_result(store, sqlite3_exec(store->database, pragmas, NULL, NULL, NULL));
    // The first read sets up the log's shared memory, which a full disk would refuse later.
    return result == STORE_OK ? sql_run(store, "SELECT 1 FROM users LIMIT 1", NULL) : result;
}

static StoreResult connect_to(Store *store, const char *path, StoreRole role) {
    int flags = SQLITE_OPEN_READWRITE | SQLITE_OPEN_NOMUTEX | SQLITE_OPEN_EXRESCODE |
                (role == STORE_WRITER ? SQLITE_OPEN_CREATE : 0);
    StoreResult result = sql_result(store, sqlite3_open_v2(path, &store->database, flags, NULL));
    if (result == STORE_OK)
        result = configure(store, role);
    // Jobs can be deleted only through a daemon, so one must start on a full disk too.
    if (result != STORE_OK && folder_is_full(path) && unlink(store->reserve_path) == 0)
        result = configure(store, role);
    return result;
}

static char *database_path(const char *data) {
    return memory_format("%s/rubato.db", data);
}

bool store_exists(const char *data) {
    char *path = database_path(data);
    bool exists = access(path, F_OK) == 0 || errno != ENOENT;
    free(path);
    return exists;
}

Store *store_open(const char *data, StoreRole role, char **error) {
    Store *store = memory_array(1, sizeof *store);
    store->reserve_path = memory_format("%s/reserve", data);
    char *path = database_path(data);
    if (connect_to(store, path, role) != STORE_OK) {
        *error = memory_format("cannot open the database %s: %s", path, store->error);
        store_close(store);
        store = NULL;
    }
    free(path);
    return store;
}

void store_close(Store *store) {
    if (!store)
        return;
    for (size_t i = 0; i < store->statement_count; i++)
        sqlite3_finalize(store->statements[i]);
    sqlite3_close(store->database);
    free(store->statements);
    free(store->reserve_path);
    free(store->error);
    free(store);
}

const char *store_error(const Store *store) {
    return store->error ? store->error : "no error";
}

StoreResult store_atomically(Store *store, StoreBody *body, const void *context) {
    store_keep_reserve(store);
    return sql_transaction(store, body, context);
}

void store_keep_reserve(Store *store) {
    int reserve = open(store->reserve_path, O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, 0600);
    if (reserve < 0)
        return;
    if (posix_fallocate(reserve, 0, RESERVE_BYTES) != 0)
        unlink(store->reserve_path);
    close(reserve);
}
