// Statements and transactions, for the files of this folder only.
#pragma once

#include <sqlite3.h>
#include <stddef.h>
#include <stdint.h>

#include "server/store/store.h"

struct Store {
    sqlite3 *database;
    sqlite3_stmt **statements; // prepared once, and found again by their text
    size_t statement_count;
    char *reserve_path;
    char *error;
};

typedef struct {
    enum { SQL_END, SQL_TEXT, SQL_INTEGER, SQL_REAL } kind;
    const char *text;
    int64_t integer;
    double real;
} SqlValue;

#define TEXT(value) ((SqlValue){.kind = SQL_TEXT, .text = (value)}) // NULL binds as NULL
#define INTEGER(value) ((SqlValue){.kind = SQL_INTEGER, .integer = (value)})
#define REAL(value) ((SqlValue){.kind = SQL_REAL, .real = (value)})
#define VALUES(...) ((const SqlValue[]){__VA_ARGS__, {.kind = SQL_END}})

typedef bool SqlRow(void *context, sqlite3_stmt *row); // returns whether it wants more

// Runs one statement to its end. `values` may be NULL.
StoreResult sql_run(Store *store, const char *sql, const SqlValue *values);

// Like sql_run, but STORE_MISSING if it changed no row.
StoreResult sql_change(Store *store, const char *sql, const SqlValue *values);

// STORE_MISSING if there is no row.
StoreResult sql_select(Store *store, const char *sql, const SqlValue *values, SqlRow *read,
                       void *context);
// The same, but no row is no failure.
StoreResult sql_visit(Store *store, const char *sql, const SqlValue *values, SqlRow *read,
                      void *context);
StoreResult sql_select_integer(Store *store, const char *sql, const SqlValue *values,
                               int64_t *integer);
StoreResult sql_select_text(Store *store, const char *sql, const SqlValue *values, char **text);

// A copy of a column, or NULL.
char *sql_text(sqlite3_stmt *row, int column);

// Turns SQLite's code into ours, and keeps the message for store_error().
StoreResult sql_result(Store *store, int code);

// All of `body` or nothing, on disk when this returns STORE_OK. Within another, it is part of that.
StoreResult sql_transaction(Store *store, StoreBody *body, const void *context);

// The same, for what must be recorded on a full disk too: it may use up the reserve.
StoreResult sql_vital_transaction(Store *store, StoreBody *body, const void *context);
