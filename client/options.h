// The command line.
#pragma once

#include <jansson.h>
#include <stdbool.h>

typedef struct Options Options;
typedef int Command(const Options *options); // returns the exit status

struct Options {
    Command *command;
    char **operands;
    int operand_count;
    bool json, detach, mesh_study;
    const char *out, *state, *owner, *tag, *limit; // may be NULL
    json_t *sets, *varies;                         // lists of KEY=VALUE
};

// Exits after --help, --version or a mistake.
Options options_parse(int count, char **arguments);
