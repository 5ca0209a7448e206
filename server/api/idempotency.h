// The Idempotency-Key of a request that creates a job or a study.
#pragma once

#include "server/api/task.h"

// Fills in the task's `idempotency` and goes on with `next`, or replies to a key that is too long.
void idempotency_read(Task *task, LaneStep *next);

typedef enum { KEY_IS_NEW, KEY_IS_REPEATED, KEY_IS_REFUSED } KeyUse;

// A repeat gets the id of what the first request made. A refusal has been replied to.
KeyUse idempotency_look_up(Task *task, KeyedKind kind, char id[JOB_ID_SIZE]);

#define IDEMPOTENCY_REPLAYED "Idempotent-Replayed"
