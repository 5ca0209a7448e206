// Allocation that cannot fail. Every size is bounded where it enters the program, and all state
// worth keeping is already on disk, so running out of memory ends the process with a message.
#pragma once

#include <stdarg.h>
#include <stddef.h>

// What a library has allocated, or failed to.
void *memory_required(void *block) __attribute__((returns_nonnull));
// `count` zeroed items. Never NULL, even for none. Release with free().
void *memory_array(size_t count, size_t size) __attribute__((returns_nonnull));
// Like realloc: new items are not zeroed.
void *memory_resize(void *items, size_t count, size_t size) __attribute__((returns_nonnull));
char *memory_text(const char *text) __attribute__((returns_nonnull));
char *memory_format(const char *format, ...) __attribute__((format(printf, 1, 2), returns_nonnull));
char *memory_vformat(const char *format, va_list arguments)
    __attribute__((format(printf, 1, 0), returns_nonnull));
