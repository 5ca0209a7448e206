#include "server/http/reply.h"

#include <errno.h>
#include <stdlib.h>
#include <string.h>

#include "proto/base/memory.h"
#include "proto/job/json_text.h"
#include "server/base/folder.h"
#include "server/http/wake.h"

enum { SMALL_BLOCK = 4 << 10, LARGE_BLOCK = 32 << 10 };

// Scripts and styles come only from the daemon, so a name that holds HTML can never run.
static const char content_policy[] =
    "default-src 'none'; script-src 'self'; style-src 'self'; connect-src 'self'; "
    "img-src 'self' data: blob:; base-uri 'none'; form-action 'self'; frame-ancestors 'none'";

void reply_header(Request *request, const char *name, const char *format, ...) {
    va_list arguments;
    va_start(arguments, format);
    char *value = memory_vformat(format, arguments);
    va_end(arguments);
    MHD_add_response_header(request->response, name, value);
    free(value);
}

static void reply(Request *request, unsigned status, const char *type,
                  struct MHD_Response *response) {
    if (!response)
        abort(); // out of memory, as in memory.h
    request->status = status;
    request->response = response;
    if (type)
        MHD_add_response_header(response, MHD_HTTP_HEADER_CONTENT_TYPE, type);
    MHD_add_response_header(response, MHD_HTTP_HEADER_CACHE_CONTROL, "private, no-cache");
    MHD_add_response_header(response, "X-Content-Type-Options", "nosniff");
    MHD_add_response_header(response, "Content-Security-Policy", content_policy);
    request_wake(request);
}

void reply_empty(Request *request, unsigned status) {
    reply(request, status, NULL, MHD_create_response_from_buffer(0, "", MHD_RESPMEM_PERSISTENT));
}

void reply_text(Request *request, unsigned status, const char *type, char *text) {
    reply(request, status, type,
          MHD_create_response_from_buffer(strlen(text), text, MHD_RESPMEM_MUST_FREE));
}

void reply_json(Request *request, unsigned status, json_t *value) {
    reply_text(request, status, TYPE_JSON, json_text_line(value));
    json_decref(value);
}

void reply_constant(Request *request, const char *type, const char *start, const char *end) {
    reply(request, MHD_HTTP_OK, type,
          MHD_create_response_from_buffer((size_t)(end - start), (void *)start,
                                          MHD_RESPMEM_PERSISTENT));
}

static ssize_t read_body(void *context, uint64_t position, char *bytes, size_t capacity) {
    (void)position;
    Request *request = context;
    ssize_t size = request->unwanted ? BODY_BROKEN
                                     : request->read_body(request->body_context, bytes, capacity);
    if (size == BODY_WAIT)
        request_suspend(request);
    if (size == BODY_BROKEN)
        return MHD_CONTENT_READER_END_WITH_ERROR;
    return size == BODY_END ? MHD_CONTENT_READER_END_OF_STREAM : size;
}

void reply_stream(Request *request, unsigned status, const char *type, uint64_t size,
                  BodyReader *read, void *context) {
    request->read_body = read;
    request->body_context = context;
    // The block is for a body of known size; others go through the connection's own buffer.
    size_t block_size = size == MHD_SIZE_UNKNOWN ? SMALL_BLOCK : LARGE_BLOCK;
    reply(request, status, type,
          MHD_create_response_from_callback(size, block_size, read_body, request, NULL));
}

// Takes over `detail`, and `extra` unless that is NULL.
static void send_problem(Request *request, unsigned status, char *detail, json_t *extra) {
    json_t *problem = json_pack("{ss ss si so}", "type", "about:blank", "title",
                                MHD_get_reason_phrase_for(status), "status", (int)status, "detail",
                                json_string_lossy(detail));
    if (extra)
        json_object_update_new(problem, extra);
    reply_text(request, status, "application/problem+json", json_text_line(problem));
    json_decref(problem);
    free(detail);
}

void reply_problem(Request *request, unsigned status, const char *format, ...) {
    va_list arguments;
    va_start(arguments, format);
    send_problem(request, status, memory_vformat(format, arguments), NULL);
    va_end(arguments);
}

void reply_bad_json(Request *request, const json_error_t *error) {
    send_problem(request, MHD_HTTP_BAD_REQUEST,
                 memory_format("The body is not valid JSON: line %d, column %d: %s", error->line,
                               error->column, error->text),
                 json_pack("{si si}", "line", error->line, "column", error->column));
}

void reply_faults(Request *request, const Diagnostics *faults) {
    reply_faults_of(request, faults, NULL, NULL);
}

void reply_faults_of(Request *request, const Diagnostics *faults, const char *culprit,
                     json_t *fields) {
    json_t *errors = json_array();
    for (size_t i = 0; i < faults->count; i++)
        json_array_append_new(
            errors, json_pack("{so so}", "pointer", json_string_lossy(faults->items[i].pointer),
                              "detail", json_string_lossy(faults->items[i].detail)));
    const Diagnostic *first = &faults->items[0];
    char *detail = faults->count == 1 ? memory_format("%s%s%s", first->pointer,
                                                      *first->pointer ? ": " : "", first->detail)
                                      : memory_format("There are %zu errors.", faults->count);
    json_t *extra = json_pack("{so}", "errors", errors);
    json_object_update(extra, fields);
    send_problem(request, MHD_HTTP_UNPROCESSABLE_CONTENT,
                 memory_format("%s%s%s", culprit ? culprit : "", culprit ? ": " : "", detail),
                 extra);
    free(detail);
}

void reply_disk_failure(Request *request, const char *action, int cause) {
    if (cause_is_full_disk(cause))
        reply_problem(request, MHD_HTTP_INSUFFICIENT_STORAGE,
                      "The server could not %s: its disk is full. Delete jobs to free space.",
                      action);
    else
        reply_problem(request, MHD_HTTP_INTERNAL_SERVER_ERROR, "The server could not %s: %s.",
                      action, strerror(cause));
}

void reply_store_failure(Request *request, const char *action, StoreResult result) {
    if (result == STORE_FULL)
        reply_disk_failure(request, action, ENOSPC);
    else
        reply_problem(request, MHD_HTTP_INTERNAL_SERVER_ERROR,
                      "The server could not %s: the database failed, and the log says why.",
                      action);
}
