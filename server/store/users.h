// Accounts and their sessions. Tokens and cookies are stored only as hashes.
#pragma once

#include <stdint.h>

#include "server/store/store.h"

#define LOCAL_USER "local" // who everybody is while there are no accounts

enum { USER_NAME_SIZE = 65 }; // with the NUL

typedef struct {
    char name[USER_NAME_SIZE];
    bool admin;
} User;

StoreResult store_add_user(Store *store, const User *user, const char *token);
StoreResult store_replace_token(Store *store, const char *name, const char *token); // ends sessions
StoreResult store_remove_user(Store *store, const char *name); // and their sessions

typedef void UserVisitor(const User *user);
StoreResult store_visit_users(Store *store, UserVisitor *visit);

// STORE_MISSING if there is none.
StoreResult store_find_any_user(Store *store);
StoreResult store_find_user(Store *store, const char *name);
StoreResult store_find_by_token(Store *store, const char *token, User *user);
StoreResult store_find_by_cookie(Store *store, const char *cookie, User *user);

// A text that changes whenever a token or a cookie may have stopped being good. Release with
// free().
StoreResult store_access_stamp(Store *store, char **stamp);

StoreResult store_add_session(Store *store, const char *user, const char *cookie,
                              int64_t expires_at);
StoreResult store_remove_session(Store *store, const char *cookie);
