// The summary and the warnings of an ended job, taken from its events. Both calls block.
#pragma once

#include "server/settings.h"
#include "server/store/jobs.h"

JobReport report_read(const char *folder, JobState state);

// Stores those of the jobs that ended before the database kept any. What a full disk or a crash
// leaves undone is done at the next start.
void report_catch_up(const Settings *settings, Store *writer);
