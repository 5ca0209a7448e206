// `rubatod check-meshes`. It changes nothing, and a daemon may be running meanwhile.
#pragma once

#include "server/settings.h"

// Prints a line for each job that cannot be trusted. Returns an error message, to be freed, or
// NULL.
char *check_meshes_run(const Settings *settings);
