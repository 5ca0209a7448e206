// Places in a spec, their faults, and the objects and arrays found there.
#include "proto/spec/reader.h"

#include <stdlib.h>
#include <string.h>

#include "proto/base/memory.h"
#include "proto/base/names.h"
#include "proto/spec/limits.h"

struct Pool {
    Pool *next;
    void *object;
    void (*release)(void *);
};

static void pool_add(Pool **pool, void *object, void (*release)(void *)) {
    Pool *entry = memory_array(1, sizeof *entry);
    *entry = (Pool){*pool, object, release};
    *pool = entry;
}

void pool_release(Pool *pool) {
    while (pool) {
        Pool *next = pool->next;
        pool->release(pool->object);
        free(pool);
        pool = next;
    }
}

void reader_keep(Reader *reader, void *object, void (*release)(void *)) {
    pool_add(&reader->kept, object, release);
}

void *reader_array(Reader *reader, size_t count, size_t size) {
    void *items = memory_array(count, size);
    reader_keep(reader, items, free);
    return items;
}

void reader_note_signal(Reader *reader, const Expression *formula) {
    Signal *signal = reader_array(reader, 1, sizeof *signal);
    *signal = (Signal){formula, reader->signals};
    reader->signals = signal;
}

void node_fault(Node node, const char *format, ...) {
    Reader *reader = node.reader;
    if (reader->fault_count++ >= LIMIT_FAULTS) {
        if (reader->fault_count == LIMIT_FAULTS + 1)
            diagnostics_add(reader->faults, "", "there are more faults than these %d",
                            LIMIT_FAULTS);
        return;
    }
    va_list arguments;
    va_start(arguments, format);
    char *detail = memory_vformat(format, arguments);
    va_end(arguments);
    diagnostics_add(reader->faults, node.pointer, "%s", detail);
    free(detail);
}

void node_take_fault(Node node, char *fault) {
    if (fault)
        node_fault(node, "%s", fault);
    free(fault);
}

void node_wrong_type(Node node, const char *expected) {
    static const char *const found[] = {
        [JSON_OBJECT] = "an object", [JSON_ARRAY] = "an array", [JSON_STRING] = "a string",
        [JSON_INTEGER] = "a number", [JSON_REAL] = "a number",  [JSON_TRUE] = "true",
        [JSON_FALSE] = "false",      [JSON_NULL] = "null",
    };
    if (node.json)
        node_fault(node, "must be %s, not %s", expected, found[json_typeof(node.json)]);
}

static size_t count_names(const char *const *names) {
    size_t count = 0;
    while (names[count])
        count++;
    return count;
}

void node_unknown(Node node, const char *what, const char *typed, const char *const *names) {
    const char *nearest = names_nearest(typed, names, count_names(names));
    char *list = names_list(names, count_names(names));
    if (strlen(typed) > LIMIT_NAME_LENGTH)
        node_fault(node, "unknown %s; there are %s", what, list);
    else if (nearest)
        node_fault(node, "unknown %s \"%s\"; did you mean \"%s\"?", what, typed, nearest);
    else
        node_fault(node, "unknown %s \"%s\"; there are %s", what, typed, list);
    free(list);
}

static Node child(Node parent, json_t *json, char *pointer) {
    pool_add(&parent.reader->scratch, pointer, free);
    return (Node){parent.reader, json, pointer};
}

Node node_member(Node object, const char *key) {
    char *pointer = memory_array(strlen(object.pointer) + 2 * strlen(key) + 2, 1);
    char *end = stpcpy(stpcpy(pointer, object.pointer), "/");
    for (const char *c = key; *c; c++)
        if (*c == '~' || *c == '/')
            end = stpcpy(end, *c == '~' ? "~0" : "~1");
        else
            *end++ = *c;
    return child(object, json_object_get(object.json, key), pointer);
}

Node node_item(Node array, size_t index) {
    return child(array, json_array_get(array.json, index),
                 memory_format("%s/%zu", array.pointer, index));
}

Node node_required(Node object, const char *key, const char *what) {
    Node member = node_member(object, key);
    if (!member.json && json_is_object(object.json))
        node_fault(member, "is missing; give %s", what);
    return member;
}

Node node_default(Node object, const char *key, json_t *fallback) {
    if (json_is_object(object.json) && !json_object_get(object.json, key))
        json_object_set(object.json, key, fallback);
    json_decref(fallback);
    return node_member(object, key);
}

void node_forbid(Node object, const char *key, const char *reason) {
    if (json_object_get(object.json, key))
        node_fault(node_member(object, key), "%s", reason);
}

int node_one_of(Node object, const char *const *keys) {
    int found = -1;
    for (int i = 0; keys[i]; i++) {
        if (!json_object_get(object.json, keys[i]))
            continue;
        if (found >= 0) {
            node_fault(object, "has both \"%s\" and \"%s\"; keep one", keys[found], keys[i]);
            return -1;
        }
        found = i;
    }
    if (found < 0) {
        char *list = names_list(keys, count_names(keys));
        node_fault(object, "needs one of %s", list);
        free(list);
    }
    return found;
}

bool read_object(Node node, const char *const *keys) {
    if (!json_is_object(node.json)) {
        node_wrong_type(node, "an object");
        return false;
    }
    const char *key;
    json_t *value;
    json_object_foreach(node.json, key, value) {
        size_t i = 0;
        while (keys[i] && strcmp(keys[i], key) != 0)
            i++;
        if (!keys[i] && node.reader->fault_count <= LIMIT_FAULTS)
            node_unknown(node_member(node, key), "key", key, keys);
    }
    return true;
}

size_t read_map(Node node) {
    size_t count = json_object_size(node.json);
    if (!json_is_object(node.json))
        node_wrong_type(node, "an object with an entry for each name");
    if (count > LIMIT_ENTRIES) {
        node_fault(node, "has %zu entries, over the limit of %d", count, LIMIT_ENTRIES);
        return 0;
    }
    const char *key;
    json_t *value;
    json_object_foreach(node.json, key, value) {
        if (!*key || text_length(key) > LIMIT_NAME_LENGTH) {
            node_fault(node, "each name must have 1 to %d characters", LIMIT_NAME_LENGTH);
            return 0;
        }
    }
    return count;
}

size_t read_array(Node node, size_t least, size_t most, const char *expected) {
    size_t count = json_array_size(node.json);
    if (!json_is_array(node.json))
        node_wrong_type(node, expected);
    else if (count > most && least < most)
        node_fault(node, "has %zu items, over the limit of %zu", count, most);
    else if (count < least || count > most)
        node_fault(node, "must be %s, but has %zu item%s", expected, count, count == 1 ? "" : "s");
    else
        return count;
    return 0;
}
