// Copying results from the server.
#pragma once

#include <jansson.h>

// Creates the folder, or fails the program while nothing has been run for it yet.
void fetch_prepare(const char *folder);

// A job's files; or a study's table and JSON, and a subfolder for each job. Whatever else they
// would replace moves to a subfolder previous-N. A `folder` of NULL is named by the id.
void fetch(const json_t *item, const char *folder);
