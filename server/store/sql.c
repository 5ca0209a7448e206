#include "server/store/sql.h"

#include <string.h>
#include <unistd.h>

#include "proto/base/memory.h"
#include "server/base/folder.h"
#include "server/base/text.h"

StoreResult sql_result(Store *store, int code) {
    if (code == SQLITE_OK || code == SQLITE_DONE || code == SQLITE_ROW)
        return STORE_OK;
    text_replace(&store->error, sqlite3_errmsg(store->database));
    if (code == SQLITE_CONSTRAINT_UNIQUE || code == SQLITE_CONSTRAINT_PRIMARYKEY)
        return STORE_DUPLICATE;
    bool input_output = (code & 0xFF) == SQLITE_IOERR;
    if (code == SQLITE_FULL ||
        (input_output && cause_is_full_disk(sqlite3_system_errno(store->database))))
        return STORE_FULL;
    return STORE_FAILED;
}

static int prepare(Store *store, const char *sql, sqlite3_stmt **statement) {
    for (size_t i = 0; i < store->statement_count; i++)
        if (strcmp(sqlite3_sql(store->statements[i]), sql) == 0) {
            *statement = store->statements[i];
            return SQLITE_OK;
        }
    int code =
        sqlite3_prepare_v3(store->database, sql, -1, SQLITE_PREPARE_PERSISTENT, statement, NULL);
    if (code == SQLITE_OK) {
        store->statements =
            memory_resize(store->statements, store->statement_count + 1, sizeof(sqlite3_stmt *));
        store->statements[store->statement_count++] = *statement;
    }
    return code;
}

static int bind_value(sqlite3_stmt *statement, int index, const SqlValue *value) {
    if (value->kind == SQL_TEXT)
        return sqlite3_bind_text(statement, index, value->text, -1, SQLITE_STATIC);
    if (value->kind == SQL_INTEGER)
        return sqlite3_bind_int64(statement, index, value->integer);
    return sqlite3_bind_double(statement, index, value->real);
}

StoreResult sql_select(Store *store, const char *sql, const SqlValue *values, SqlRow *read,
                       void *context) {
    sqlite3_stmt *statement = NULL;
    int code = prepare(store, sql, &statement);
    if (code != SQLITE_OK)
        return sql_result(store, code);
    for (int i = 0; code == SQLITE_OK && values && values[i].kind != SQL_END; i++)
        code = bind_value(statement, i + 1, &values[i]);
    bool found = false;
    if (code == SQLITE_OK)
        while ((code = sqlite3_step(statement)) == SQLITE_ROW) {
            found = true;
            if (read && !read(context, statement))
                break;
        }
    StoreResult result = sql_result(store, code);
    sqlite3_reset(statement);
    sqlite3_clear_bindings(statement);
    return result == STORE_OK && !found ? STORE_MISSING : result;
}

StoreResult sql_visit(Store *store, const char *sql, const SqlValue *values, SqlRow *read,
                      void *context) {
    StoreResult result = sql_select(store, sql, values, read, context);
    return result == STORE_MISSING ? STORE_OK : result;
}

StoreResult sql_run(Store *store, const char *sql, const SqlValue *values) {
    return sql_visit(store, sql, values, NULL, NULL);
}

StoreResult sql_change(Store *store, const char *sql, const SqlValue *values) {
    StoreResult result = sql_run(store, sql, values);
    return result == STORE_OK && sqlite3_changes(store->database) == 0 ? STORE_MISSING : result;
}

char *sql_text(sqlite3_stmt *row, int column) {
    const char *text = (const char *)sqlite3_column_text(row, column);
    return text ? memory_text(text) : NULL;
}

static bool read_integer(void *integer, sqlite3_stmt *row) {
    *(int64_t *)integer = sqlite3_column_int64(row, 0);
    return false;
}

static bool read_text(void *text, sqlite3_stmt *row) {
    *(char **)text = sql_text(row, 0);
    return false;
}

StoreResult sql_select_integer(Store *store, const char *sql, const SqlValue *values,
                               int64_t *integer) {
    return sql_select(store, sql, values, read_integer, integer);
}

StoreResult sql_select_text(Store *store, const char *sql, const SqlValue *values, char **text) {
    return sql_select(store, sql, values, read_text, text);
}

StoreResult sql_transaction(Store *store, StoreBody *body, const void *context) {
    if (!sqlite3_get_autocommit(store->database))
        return body(store, context);
    StoreResult result = sql_run(store, "BEGIN IMMEDIATE", NULL);
    if (result == STORE_OK)
        result = body(store, context);
    if (result == STORE_OK)
        result = sql_run(store, "COMMIT", NULL);
    if (!sqlite3_get_autocommit(store->database))
        sqlite3_exec(store->database, "ROLLBACK", NULL, NULL, NULL);
    return result;
}

StoreResult sql_vital_transaction(Store *store, StoreBody *body, const void *context) {
    bool is_part = !sqlite3_get_autocommit(store->database);
    StoreResult result = sql_transaction(store, body, context);
    if (result != STORE_FULL || is_part)
        return result;
    // After a checkpoint the log starts again at its beginning, in space that it already has.
    unlink(store->reserve_path);
    sqlite3_wal_checkpoint_v2(store->database, NULL, SQLITE_CHECKPOINT_RESTART, NULL, NULL);
    return sql_transaction(store, body, context);
}
