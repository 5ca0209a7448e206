// `rubatod user add|token|remove|list`. A running daemon sees the change with its next request.
#pragma once

#include "server/options.h"

// Returns an error message, to be freed, or NULL.
char *accounts_run(const Options *options);
