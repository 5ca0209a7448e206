#include "server/api/idempotency.h"

#include <string.h>

#include "server/base/secret.h"
#include "server/http/reply.h"

enum { KEY_LENGTH = 255 };

static void hash_body(void *state) {
    Task *task = state;
    secret_hash(task->idempotency.request_hash, task->request->body, task->request->body_size);
}

void idempotency_read(Task *task, LaneStep *next) {
    const char *key = request_header(task->request, "Idempotency-Key");
    if (key && strlen(key) > KEY_LENGTH) {
        reply_problem(task->request, MHD_HTTP_BAD_REQUEST,
                      "The Idempotency-Key is longer than the limit of %d characters.", KEY_LENGTH);
    } else if (key && *key) {
        task->idempotency.key = key;
        task_run(task, &task->lanes->files, hash_body, next);
    } else {
        next(task);
    }
}

KeyUse idempotency_look_up(Task *task, KeyedKind kind, char id[JOB_ID_SIZE]) {
    if (!task->idempotency.key)
        return KEY_IS_NEW;
    StoreResult found = store_find_by_key(task->api->services.reader, kind,
                                          task->request->user.name, &task->idempotency, id);
    if (found == STORE_OK || found == STORE_MISSING)
        return found == STORE_OK ? KEY_IS_REPEATED : KEY_IS_NEW;
    if (found == STORE_DUPLICATE) {
        diagnostics_add(&task->trouble.faults, "",
                        "this Idempotency-Key was used with another spec; give each %s its own",
                        kind == KEYED_JOB ? "job" : "study");
        reply_faults(task->request, &task->trouble.faults);
    } else {
        reply_store_failure(task->request, task->action, found);
    }
    return KEY_IS_REFUSED;
}
