#include "proto/base/warnings.h"

#include <stdio.h>
#include <stdlib.h>

#include "proto/base/memory.h"

void warnings_add(Warnings *list, const char *code, const char *format, ...) {
    va_list arguments;
    va_start(arguments, format);
    Warning item = {.message = memory_vformat(format, arguments)};
    va_end(arguments);
    snprintf(item.code, sizeof item.code, "%s", code);
    list->items = memory_resize(list->items, list->count + 1, sizeof *list->items);
    list->items[list->count++] = item;
}

void warnings_clear(Warnings *list) {
    for (size_t i = 0; i < list->count; i++)
        free(list->items[i].message);
    free(list->items);
    *list = (Warnings){0};
}
