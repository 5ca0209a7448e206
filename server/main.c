// rubatod: the daemon, and the commands that manage its users and check its data.
#include <sodium.h>
#include <stdio.h>
#include <stdlib.h>

#include "proto/base/memory.h"
#include "server/accounts.h"
#include "server/check_meshes.h"
#include "server/daemon.h"
#include "server/options.h"

// Returns an error message, or NULL.
static char *run(Options *options) {
    if (sodium_init() < 0)
        return memory_text("cannot initialise libsodium");
    if (options->command == COMMAND_CHECK_MESHES)
        return check_meshes_run(&options->settings);
    return options->command == COMMAND_SERVE ? daemon_run(&options->settings)
                                             : accounts_run(options);
}

int main(int count, char **arguments) {
    Options options = options_parse(count, arguments);
    int status = EXIT_SUCCESS;
    char *error = NULL;
    if (options.command == COMMAND_MISTAKE) {
        fputs("Try `rubatod --help`.\n", stderr);
        status = EXIT_USAGE;
    } else if (options.command != COMMAND_NONE && (error = run(&options))) {
        fprintf(stderr, "rubatod: %s\n", error);
        status = EXIT_FAILURE;
    }
    free(error);
    options_clear(&options);
    return status;
}
