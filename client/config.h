// Where the server is, and who we are to it: from the environment, or else from the user's file.
#pragma once

#include <stdbool.h>

typedef struct {
    char *url;             // with no slash at its end
    char *token, *ca_file; // may be NULL
    double patience;       // seconds for which a server that has gone is waited for
    bool is_loopback;
} Config;

// Fails the program if anything is wrong with them.
Config config_read(void);
