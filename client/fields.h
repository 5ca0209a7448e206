// Reading the server's answers, in which a field may be null or missing.
#pragma once

#include <jansson.h>
#include <math.h>
#include <stdbool.h>
#include <string.h>

// "" if there is none.
static inline const char *text_at(const json_t *object, const char *key) {
    const char *text = json_string_value(json_object_get(object, key));
    return text ? text : "";
}

static inline bool text_is(const json_t *object, const char *key, const char *text) {
    return strcmp(text_at(object, key), text) == 0;
}

// NAN if there is none.
static inline double number_in(const json_t *value) {
    return json_is_number(value) ? json_number_value(value) : NAN;
}

static inline double number_at(const json_t *object, const char *key) {
    return number_in(json_object_get(object, key));
}

// The rest take a job or a study, which together are called items.
static inline bool is_study(const json_t *item) {
    return json_object_get(item, "counts") != NULL;
}

static inline bool has_ended(const json_t *item) {
    return !text_is(item, "state", "queued") && !text_is(item, "state", "running");
}
