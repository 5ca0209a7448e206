// The command line.
#pragma once

#include "server/settings.h"

enum { EXIT_USAGE = 2 };

typedef enum {
    COMMAND_SERVE,
    COMMAND_CHECK_MESHES,
    COMMAND_USER_ADD,
    COMMAND_USER_TOKEN,
    COMMAND_USER_REMOVE,
    COMMAND_USER_LIST,
    COMMAND_NONE,    // the help or the version has been printed
    COMMAND_MISTAKE, // and has been explained
} Command;

typedef struct {
    Command command;
    Settings settings;
    const char *user;
    bool admin;
} Options;

Options options_parse(int count, char **arguments);
void options_clear(Options *options);
