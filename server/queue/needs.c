#include "server/queue/needs.h"

#include "proto/job/folder.h"
#include "proto/job/json_text.h"

bool needs_write(const char *folder, Needs needs) {
    json_t *record = json_pack("{sI}", "memory_bytes", (json_int_t)needs.memory_bytes);
    bool written = json_text_replace(folder, JOB_NEEDS, record);
    json_decref(record);
    return written;
}

Needs needs_read(const char *folder) {
    json_t *record = json_text_read(folder, JOB_NEEDS);
    Needs needs = {json_integer_value(json_object_get(record, "memory_bytes"))};
    json_decref(record);
    return needs;
}
