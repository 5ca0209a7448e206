#include "client/attachments.h"

#include <fnmatch.h>
#include <stdlib.h>

#include "client/fields.h"
#include "client/local_file.h"
#include "client/terminal.h"
#include "client/upload.h"
#include "proto/job/folder.h"

enum { DEEPEST_FILE = 3 }; // keys, as in /waveforms/NAME/file

static const struct {
    const char *pattern, *key;
    json_t *(*load)(const char *path);
} KINDS[] = {{"/mesh/file", "id", upload_mesh}, {"/waveforms/*/file", "csv", local_file_text}};

typedef struct {
    const char *folder;
    json_t *loaded; // by key and path, since many members may name one file
} Resolver;

// -1 unless the pointer is that of a file.
static int kind_at(const char *pointer) {
    int kind = sizeof KINDS / sizeof *KINDS - 1;
    while (kind >= 0 && fnmatch(KINDS[kind].pattern, pointer, FNM_PATHNAME) != 0)
        kind--;
    return kind;
}

// A new reference. What is no name is left for the server to refuse.
static json_t *load(const Resolver *resolver, int kind, json_t *name) {
    const char *text = json_string_value(name);
    if (!text)
        return json_incref(name);
    char *path = *text == '/' || strcmp(resolver->folder, ".") == 0
                     ? memory_text(text)
                     : job_path(resolver->folder, text);
    char *key = memory_format("%s %s", KINDS[kind].key, text);
    if (!json_object_get(resolver->loaded, key))
        json_object_set_new(resolver->loaded, key, KINDS[kind].load(path));
    json_t *loaded = json_incref(json_object_get(resolver->loaded, key));
    free(key);
    free(path);
    return loaded;
}

// NOLINTNEXTLINE(misc-no-recursion): no deeper than DEEPEST_FILE
static void resolve_within(const Resolver *resolver, json_t *value, const char *pointer,
                           int depth) {
    const char *key;
    json_t *member;
    json_object_foreach(depth < DEEPEST_FILE ? value : NULL, key, member) {
        char *inner = memory_format("%s/%s", pointer, key);
        resolve_within(resolver, member, inner, depth + 1);
        free(inner);
    }
    char *own = memory_format("%s/file", pointer);
    int kind = kind_at(own);
    json_t *name = json_object_get(value, "file");
    if (kind >= 0 && json_is_string(name)) {
        if (json_object_get(value, KINDS[kind].key))
            fail(JOB_EXIT_BAD_INPUT, "%s has both \"file\" and \"%s\"; keep one", pointer,
                 KINDS[kind].key);
        json_object_set_new(value, KINDS[kind].key, load(resolver, kind, name));
        json_object_del(value, "file");
    }
    free(own);
}

static json_t *resolve_value(const Resolver *resolver, const char *pointer, json_t *value) {
    if (kind_at(pointer) >= 0)
        return load(resolver, kind_at(pointer), value);
    resolve_within(resolver, value, pointer, 0);
    return json_incref(value);
}

// Of a row, pointer -> value, or of `vary`, pointer -> list. Keeps the order of the pointers.
static void resolve_varied(const Resolver *resolver, json_t *varied, bool has_lists) {
    json_t *given = json_copy(varied), *values, *value;
    json_object_clear(varied);
    const char *pointer;
    json_object_foreach(given, pointer, values) {
        int kind = kind_at(pointer);
        char *renamed = kind < 0 ? memory_text(pointer)
                                 : memory_format("%.*s/%s", (int)(strrchr(pointer, '/') - pointer),
                                                 pointer, KINDS[kind].key);
        size_t i;
        json_array_foreach(has_lists ? values : NULL, i, value) {
            json_array_set_new(values, i, resolve_value(resolver, pointer, value));
        }
        json_object_set_new(varied, renamed,
                            has_lists ? json_incref(values)
                                      : resolve_value(resolver, pointer, values));
        free(renamed);
    }
    json_decref(given);
}

void attachments_resolve(json_t *study, const char *folder) {
    Resolver resolver = {folder, json_object()};
    json_t *rows = json_object_get(study, "rows");
    resolve_within(&resolver, json_object_get(study, "spec"), "", 0);
    resolve_varied(&resolver, json_object_get(study, "vary"), true);
    for (size_t i = 0; i < json_array_size(rows); i++)
        resolve_varied(&resolver, json_array_get(rows, i), false);
    json_decref(resolver.loaded);
}
