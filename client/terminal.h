// What a person reads. Names and messages come from other users and from the server, so control
// characters in them are never passed on.
#pragma once

#include <stdio.h>

// The worker's statuses come first, as in proto/job/folder.h.
enum { EXIT_NO_SERVICE = 4 };

// Like fprintf, with a newline after it. It takes the place of any progress bar.
void say(FILE *out, const char *format, ...) __attribute__((format(printf, 2, 3)));

// Says why on standard error, and exits.
void fail(int status, const char *format, ...) __attribute__((format(printf, 2, 3), noreturn));

// On a terminal a bar that is redrawn, and otherwise a line for each tenth. On standard error.
void progress_show(double share, const char *format, ...) __attribute__((format(printf, 2, 3)));
