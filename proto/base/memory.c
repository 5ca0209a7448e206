#include "proto/base/memory.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

void *memory_required(void *block) {
    if (!block) {
        fputs("out of memory\n", stderr);
        abort();
    }
    return block;
}

void *memory_array(size_t count, size_t size) {
    return memory_required(calloc(count ? count : 1, size));
}

void *memory_resize(void *items, size_t count, size_t size) {
    return memory_required(reallocarray(items, count ? count : 1, size));
}

char *memory_text(const char *text) {
    return memory_required(strdup(text));
}

char *memory_vformat(const char *format, va_list arguments) {
    char *text = NULL;
    return memory_required(vasprintf(&text, format, arguments) < 0 ? NULL : text);
}

char *memory_format(const char *format, ...) {
    va_list arguments;
    va_start(arguments, format);
    char *text = memory_vformat(format, arguments);
    va_end(arguments);
    return text;
}
