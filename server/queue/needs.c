#include "server/queue/needs.h"

#include <inttypes.h>

#include "proto/job/folder.h"
#include "proto/job/json_text.h"

char *needs_text(Needs needs) {
    return memory_format("{\"memory_bytes\": %" PRId64 "}\n", needs.memory_bytes);
}

Needs needs_read(const char *folder) {
    json_t *record = json_text_read(folder, JOB_NEEDS);
    Needs needs = {json_integer_value(json_object_get(record, "memory_bytes"))};
    json_decref(record);
    return needs;
}
