#include "server/accounts.h"

#include <ctype.h>
#include <stdio.h>
#include <string.h>
#include <unistd.h>

#include "proto/base/memory.h"
#include "server/base/folder.h"
#include "server/base/secret.h"
#include "server/store/jobs.h"
#include "server/store/users.h"

// So a name is safe in a log, an address and a shell.
static bool is_good_name(const char *name) {
    for (const char *c = name; *c; c++)
        if (!isalnum((unsigned char)*c) && (c == name || !strchr("._-@", *c)))
            return false;
    return *name && strlen(name) < USER_NAME_SIZE;
}

static char *failure(const Store *store) {
    return memory_format("the database failed: %s", store_error(store));
}

static bool print_token(const char *token) {
    return puts(token) >= 0 && fflush(stdout) == 0;
}

static char *add_user(Store *store, const char *name, bool admin) {
    if (!is_good_name(name))
        return memory_format("a user's name is up to %d letters, digits and ._-@, and starts with "
                             "a letter or digit",
                             USER_NAME_SIZE - 1);
    User user = {.admin = admin};
    snprintf(user.name, sizeof user.name, "%s", name);
    char token[SECRET_TOKEN_SIZE];
    secret_random(token, sizeof token);
    StoreResult result = store_add_user(store, &user, token);
    if (result == STORE_DUPLICATE)
        return memory_format(
            "the user %s already exists; `rubatod user token %s` replaces their token", name, name);
    if (result != STORE_OK)
        return failure(store);
    if (print_token(token))
        return NULL;
    char *error = memory_format("cannot print the token, so the user is not added: %m");
    store_remove_user(store, name);
    return error;
}

static char *failure_to_change(const Store *store, const char *name, StoreResult result) {
    return result == STORE_MISSING ? memory_format("there is no user %s", name) : failure(store);
}

static char *replace_token(Store *store, const char *name) {
    char token[SECRET_TOKEN_SIZE];
    secret_random(token, sizeof token);
    StoreResult result = store_replace_token(store, name, token);
    if (result != STORE_OK)
        return failure_to_change(store, name, result);
    return print_token(token) ? NULL : memory_format("cannot print the new token: %m");
}

static char *remove_user(Store *store, const char *name) {
    StoreResult result = store_remove_user(store, name);
    if (result != STORE_OK)
        return failure_to_change(store, name, result);
    int64_t unfinished = 0;
    if (store_find_any_user(store) == STORE_MISSING)
        fputs("rubatod: no users are left, so whoever reaches the daemon over loopback, or "
              "through a proxy that --allow-host names, needs no token\n",
              stderr);
    else if (store_count_unfinished(store, name, &unfinished) == STORE_OK && unfinished > 0)
        fprintf(stderr,
                "rubatod: %s has %d unfinished jobs. Those that run go on, and the others wait "
                "until the user is added again. An admin can cancel them all with "
                "POST /api/v1/users/%s/cancel\n",
                name, (int)unfinished, name);
    return NULL;
}

static void print_user(const User *user) {
    printf("%s%s\n", user->name, user->admin ? "\tadmin" : "");
}

static char *list_users(Store *store) {
    return store_visit_users(store, print_user) == STORE_OK ? NULL : failure(store);
}

char *accounts_run(const Options *options) {
    const char *data = options->settings.data;
    bool is_new = !store_exists(data);
    if (is_new && options->command != COMMAND_USER_ADD)
        return options->user ? memory_format("there is no database in %s", data) : NULL;
    // Users in a mistyped folder would leave the daemon open without anyone noticing.
    if (is_new && isatty(STDERR_FILENO))
        fprintf(stderr, "rubatod: starting a new database; serve it with --data %s\n", data);
    if (!folder_create(data))
        return memory_format("cannot create %s: %m", data);
    char *error = NULL;
    Store *store = store_open(data, STORE_WRITER, &error);
    if (!store)
        return error;
    if (options->command == COMMAND_USER_ADD)
        error = add_user(store, options->user, options->admin);
    else if (options->command == COMMAND_USER_TOKEN)
        error = replace_token(store, options->user);
    else if (options->command == COMMAND_USER_REMOVE)
        error = remove_user(store, options->user);
    else
        error = list_users(store);
    store_close(store);
    return error;
}
