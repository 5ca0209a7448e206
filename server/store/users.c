#include "server/store/users.h"

#include <stdio.h>
#include <string.h>

#include "server/base/clock.h"
#include "server/base/secret.h"
#include "server/store/sql.h"

static const char *hash_of(char hash[SECRET_HASH_SIZE], const char *secret) {
    secret_hash(hash, secret, strlen(secret));
    return hash;
}

StoreResult store_add_user(Store *store, const User *user, const char *token) {
    char hash[SECRET_HASH_SIZE];
    return sql_run(store,
                   "INSERT INTO users (name, admin, token_hash, created_at) VALUES (?, ?, ?, ?)",
                   VALUES(TEXT(user->name), INTEGER(user->admin), TEXT(hash_of(hash, token)),
                          INTEGER(clock_now())));
}

static StoreResult replace_token(Store *store, const void *values) {
    StoreResult result =
        sql_change(store, "UPDATE users SET token_hash = ? WHERE name = ?", values);
    return result == STORE_OK ? sql_run(store, "DELETE FROM sessions WHERE user = ?2", values)
                              : result;
}

StoreResult store_replace_token(Store *store, const char *name, const char *token) {
    char hash[SECRET_HASH_SIZE];
    return sql_transaction(store, replace_token, VALUES(TEXT(hash_of(hash, token)), TEXT(name)));
}

StoreResult store_remove_user(Store *store, const char *name) {
    return sql_change(store, "DELETE FROM users WHERE name = ?", VALUES(TEXT(name)));
}

static bool read_user(void *context, sqlite3_stmt *row) {
    User *user = context;
    snprintf(user->name, sizeof user->name, "%s", sqlite3_column_text(row, 0));
    user->admin = sqlite3_column_int(row, 1);
    return false;
}

static bool visit_user(void *visit, sqlite3_stmt *row) {
    User user;
    read_user(&user, row);
    (*(UserVisitor **)visit)(&user);
    return true;
}

StoreResult store_visit_users(Store *store, UserVisitor *visit) {
    return sql_visit(store, "SELECT name, admin FROM users ORDER BY name", NULL, visit_user,
                     &visit);
}

StoreResult store_find_any_user(Store *store) {
    return sql_select(store, "SELECT 1 FROM users LIMIT 1", NULL, NULL, NULL);
}

StoreResult store_find_user(Store *store, const char *name) {
    return sql_select(store, "SELECT 1 FROM users WHERE name = ?", VALUES(TEXT(name)), NULL, NULL);
}

StoreResult store_find_by_token(Store *store, const char *token, User *user) {
    char hash[SECRET_HASH_SIZE];
    return sql_select(store, "SELECT name, admin FROM users WHERE token_hash = ?",
                      VALUES(TEXT(hash_of(hash, token))), read_user, user);
}

StoreResult store_find_by_cookie(Store *store, const char *cookie, User *user) {
    char hash[SECRET_HASH_SIZE];
    return sql_select(store,
                      "SELECT name, admin FROM sessions JOIN users ON name = user "
                      "WHERE cookie_hash = ? AND expires_at > ?",
                      VALUES(TEXT(hash_of(hash, cookie)), INTEGER(clock_now())), read_user, user);
}

StoreResult store_access_stamp(Store *store, char **stamp) {
    return sql_select_text(store,
                           "SELECT printf('%s %d', (SELECT group_concat(token_hash) FROM users), "
                           "(SELECT sum(expires_at) FROM sessions WHERE expires_at > ?))",
                           VALUES(INTEGER(clock_now())), stamp);
}

static StoreResult insert_session(Store *store, const void *values) {
    StoreResult result =
        sql_run(store, "DELETE FROM sessions WHERE expires_at <= ?", VALUES(INTEGER(clock_now())));
    if (result != STORE_OK)
        return result;
    return sql_run(store, "INSERT INTO sessions (cookie_hash, user, expires_at) VALUES (?, ?, ?)",
                   values);
}

StoreResult store_add_session(Store *store, const char *user, const char *cookie,
                              int64_t expires_at) {
    char hash[SECRET_HASH_SIZE];
    // Vital, since whoever wants to free a full disk from the dashboard must first sign in.
    return sql_vital_transaction(
        store, insert_session,
        VALUES(TEXT(hash_of(hash, cookie)), TEXT(user), INTEGER(expires_at)));
}

StoreResult store_remove_session(Store *store, const char *cookie) {
    char hash[SECRET_HASH_SIZE];
    return sql_run(store, "DELETE FROM sessions WHERE cookie_hash = ?",
                   VALUES(TEXT(hash_of(hash, cookie))));
}
