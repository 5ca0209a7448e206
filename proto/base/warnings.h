// What a job may not have been meant to do, though it can be run.
#pragma once

#include <stddef.h>

typedef struct {
    char code[48]; // for the `warning` event
    char *message; // whole sentences: what was seen, what follows from it, and what to do
} Warning;

typedef struct { // starts as {0}
    Warning *items;
    size_t count;
} Warnings;

void warnings_add(Warnings *list, const char *code, const char *format, ...)
    __attribute__((format(printf, 3, 4)));
void warnings_clear(Warnings *list);
