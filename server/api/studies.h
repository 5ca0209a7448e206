// A study as clients see it.
#pragma once

#include "server/api/task.h"

// Loads the study that the path names into the task, with its jobs, or replies and returns false.
bool studies_find_own(Task *task); // that the user may change

// Replies, in a while, with the study as it is now, and with its Location if the status is 201.
void studies_reply(Task *task, unsigned status, const char *id, bool is_replay);

// Of the study that the task has loaded.
JobState studies_state(Task *task);
