#include "proto/spec/pointer.h"

#include <ctype.h>
#include <stdint.h>
#include <stdlib.h>
#include <string.h>

#include "proto/base/memory.h"
#include "proto/job/json_text.h"
#include "proto/spec/limits.h"
#include "proto/spec/spec.h"

#define PARAMETERS "/parameters/"

// A new reference, or NULL.
static json_t *case_of(const json_t *spec) {
    const char *name = json_string_value(json_object_get(spec, "case"));
    json_t *cases = name ? spec_cases() : NULL, *found = json_incref(json_object_get(cases, name));
    json_decref(cases);
    return found;
}

bool spec_has_parameter(const json_t *spec, const char *name) {
    json_t *base = case_of(spec);
    bool has = json_object_get(json_object_get(spec, "parameters"), name) ||
               json_object_get(json_object_get(base, "parameters"), name);
    json_decref(base);
    return has;
}

static bool is_in_name(char c) {
    return isalnum((unsigned char)c) || c == '_';
}

static bool mentions(const json_t *spec, const char *name) {
    char *text = json_text_compact(spec);
    const char *at = text;
    while ((at = strstr(at + 1, name)) && (is_in_name(at[-1]) || is_in_name(at[strlen(name)])))
        continue;
    bool found = at;
    free(text);
    return found;
}

static char *check_pointer(const json_t *spec, const char *pointer) {
    int depth = 0;
    for (const char *c = pointer; *c; c++) {
        depth += *c == '/';
        if (*c == '~' && c[1] != '0' && c[1] != '1')
            return memory_text("has a bare ~; in a key, write ~0 for ~ and ~1 for /");
    }
    if (*pointer != '/')
        return memory_text("is no JSON pointer, such as \"/parameters/U\" or \"/time/end\"");
    if (depth > LIMIT_NESTING)
        return memory_format("is nested deeper than the limit of %d levels", LIMIT_NESTING);
    // Any name is a valid parameter, so a misspelt one would silently change nothing.
    if (depth != 2 || strncmp(pointer, PARAMETERS, strlen(PARAMETERS)) != 0)
        return NULL;
    const char *name = pointer + strlen(PARAMETERS);
    if (*name && !spec_has_parameter(spec, name) && !mentions(spec, name))
        return memory_format("the spec neither defines nor uses a parameter \"%.80s\"", name);
    return NULL;
}

// Reads the key after the slash at `*rest`, and moves on to the next slash or the end.
static void take_key(const char **rest, char *key) {
    const char *c = *rest + 1;
    for (; *c && *c != '/'; c++)
        if (*c == '~')
            *key++ = "~/"[*++c - '0'];
        else
            *key++ = *c;
    *key = '\0';
    *rest = c;
}

// SIZE_MAX if it is none.
static size_t index_in(const char *key) {
    bool is_number = *key && !key[strspn(key, "0123456789")] && (*key != '0' || !key[1]);
    return is_number ? strtoul(key, NULL, 10) : SIZE_MAX;
}

// `inherited` is what the case has under the key.
static json_t *enter_object(json_t *object, const char *key, const json_t *inherited) {
    if (!json_object_get(object, key))
        json_object_set_new(object, key,
                            json_is_object(inherited) || !inherited ? json_object()
                                                                    : json_deep_copy(inherited));
    return json_object_get(object, key);
}

static char *set_in(json_t *node, const json_t *base, const char *pointer, const json_t *value,
                    char *key) {
    for (const char *rest = pointer; *rest;) {
        int walked = (int)(rest - pointer);
        take_key(&rest, key);
        base = json_object_get(base, key);
        size_t index = index_in(key);
        if (json_is_array(node) && index >= json_array_size(node))
            return memory_format("%.*s is a list of %zu, counted from 0, and has no item \"%.40s\"",
                                 walked, pointer, json_array_size(node), key);
        if (!json_is_array(node) && !json_is_object(node))
            return memory_format("%.*s is a single value, and has no parts", walked, pointer);
        if (*rest)
            node =
                json_is_array(node) ? json_array_get(node, index) : enter_object(node, key, base);
        else if (json_is_array(node))
            json_array_set_new(node, index, json_deep_copy(value));
        else if (json_is_null(value) && !base) // over a case's value, the null itself removes it
            json_object_del(node, key);
        else
            json_object_set_new(node, key, json_deep_copy(value));
    }
    return NULL;
}

char *spec_set(json_t *spec, const char *pointer, const json_t *value) {
    char *objection = check_pointer(spec, pointer);
    if (objection)
        return objection;
    json_t *base = case_of(spec);
    char *key = memory_text(pointer);
    objection = set_in(spec, base, pointer, value, key);
    free(key);
    json_decref(base);
    return objection;
}
