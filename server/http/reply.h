// Answers. A request gets one; headers may be added after it, in the same turn of the loop.
#pragma once

#include <jansson.h>

#include "proto/base/diagnostics.h"
#include "server/http/request.h"

#define TYPE_JSON "application/json"

void reply_empty(Request *request, unsigned status);
void reply_text(Request *request, unsigned status, const char *type, char *text); // takes it over
void reply_json(Request *request, unsigned status, json_t *value);                // likewise
void reply_constant(Request *request, const char *type, const char *start, const char *end);

// The body comes from `read`, which gets `context`. `size` may be MHD_SIZE_UNKNOWN.
void reply_stream(Request *request, unsigned status, const char *type, uint64_t size,
                  BodyReader *read, void *context);

void reply_header(Request *request, const char *name, const char *format, ...)
    __attribute__((format(printf, 3, 4)));

// Problem details, RFC 9457.
void reply_problem(Request *request, unsigned status, const char *format, ...)
    __attribute__((format(printf, 3, 4)));
void reply_bad_json(Request *request, const json_error_t *error);
void reply_faults(Request *request, const Diagnostics *faults);
// Those of one part of the request, which `culprit` names and `fields` describe. Both may be NULL.
void reply_faults_of(Request *request, const Diagnostics *faults, const char *culprit,
                     json_t *fields);

// 507 for a full disk and 500 for all else. `action` follows "The server could not".
void reply_disk_failure(Request *request, const char *action, int cause);
void reply_store_failure(Request *request, const char *action, StoreResult result);
