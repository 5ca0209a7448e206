// Requests to the server. Once it has answered one, it is waited for whenever it goes away.
#pragma once

#include <jansson.h>
#include <stdbool.h>
#include <stdio.h>

typedef struct {
    const char *method; // NULL for GET
    const char *path;   // under the API's prefix
    const char *body;
    size_t body_size;
    const char *idempotency_key;
    bool is_repeatable;  // although it is no GET
    bool may_be_refused; // with 404 or 422, which otherwise fail the program like all refusals

    // Where a good answer goes, if it is not JSON.
    FILE *file;
    void (*take_line)(void *context, const char *line); // a stream that breaks is not repeated
    void *context;
} Call;

typedef struct {
    long status;
    json_t *json; // the caller's; NULL if there is none
} Answer;

void http_open(bool problems_as_json);
Answer http_call(Call call);

// The JSON of a path, which must exist.
json_t *http_get(const char *format, ...) __attribute__((format(printf, 1, 2)));

// Fails the program with what the server has to say. `subject` is what was sent, or NULL.
void http_fail(Answer answer, const char *subject) __attribute__((noreturn));

char *http_escape(const char *text); // for a path or a query; release with free()
