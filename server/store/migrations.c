#include "server/store/migrations.h"

#include <inttypes.h>
#include <stdlib.h>

#include "proto/base/embed.h"
#include "proto/base/memory.h"
#include "proto/base/version.h"
#include "server/store/sql.h"

EMBED_FILE(migration_1, "migrations/001-jobs.sql");
EMBED_FILE(migration_2, "migrations/002-studies.sql");

// Script i turns format i into format i + 1.
static const char *const scripts[] = {migration_1, migration_2};
enum { FORMAT = sizeof scripts / sizeof *scripts };

static StoreResult read_format(Store *store, int64_t *format) {
    StoreResult result = sql_select_integer(store, "PRAGMA user_version", NULL, format);
    if (result != STORE_OK || (*format >= 0 && *format <= FORMAT))
        return result;
    free(store->error);
    store->error = memory_format("it has format %" PRId64 ", which is newer than the format %d "
                                 "that rubatod " RUBATO_VERSION " knows; run a later release",
                                 *format, FORMAT);
    return STORE_FAILED;
}

static StoreResult run_scripts(Store *store, const void *unused) {
    (void)unused;
    int64_t format = 0; // read again, since another process may have come first
    StoreResult result = read_format(store, &format);
    for (; result == STORE_OK && format < FORMAT; format++) {
        char *script =
            memory_format("%s; PRAGMA user_version = %" PRId64, scripts[format], format + 1);
        result = sql_result(store, sqlite3_exec(store->database, script, NULL, NULL, NULL));
        free(script);
    }
    return result;
}

StoreResult migrations_apply(Store *store) {
    int64_t format = 0;
    StoreResult result = read_format(store, &format);
    if (result != STORE_OK || format == FORMAT)
        return result;
    return sql_transaction(store, run_scripts, NULL);
}
