// Finding a job or a study on the server, and what its ending means.
#pragma once

#include "client/fields.h"

// "jobs/ID" or "studies/ID", and then `rest`. Release with free().
char *item_path(const json_t *item, const char *rest);

json_t *item_find(const char *prefix); // fails the program unless exactly one has it
json_t *item_refresh(json_t *item);    // takes over the old one

// What rubato-solve would have exited with. For a study, that of its worst member.
int item_exit_status(const json_t *item);
