#include "proto/spec/waveform_file.h"

#include <errno.h>
#include <stdlib.h>
#include <string.h>

#include "proto/base/encoding.h"
#include "proto/base/file.h"
#include "proto/base/memory.h"
#include "proto/spec/limits.h"
#include "proto/spec/reader.h"

// NULL unless the bytes are text in that encoding.
static json_t *decode_as(const char *encoding, const char *bytes, size_t size) {
    size_t length;
    bool is_whole;
    char *text = encoding_to_utf8(encoding, bytes, size, &length, &is_whole);
    json_t *string = is_whole && strlen(text) == length ? json_string(text) : NULL;
    free(text);
    return string;
}

// Only titles and headers show a code page, so the commonest will do. Latin-1 takes any byte.
static json_t *decode(const char *bytes, size_t size) {
    const char *wide = encoding_if_wide(bytes, size);
    const char *const *encodings = wide ? NAMES(wide) : NAMES("UTF-8", "CP1252", "ISO-8859-1");
    json_t *text = NULL;
    while (!text && *encodings)
        text = decode_as(*encodings++, bytes, size);
    return text;
}

json_t *waveform_file_text(const char *path, char **fault) {
    size_t size = 0;
    char *bytes = file_read(path, LIMIT_WAVEFORM_BYTES, &size);
    if (!bytes) {
        *fault = errno == EFBIG ? memory_format("%s is larger than the limit of %d MiB", path,
                                                LIMIT_WAVEFORM_BYTES >> 20)
                                : memory_format("cannot read %s: %s", path, strerror(errno));
        return NULL;
    }
    json_t *text = decode(bytes, size);
    free(bytes);
    *fault = text ? NULL : memory_format("%s is not text; save the waveform as CSV", path);
    return text;
}

static char *path_beside(const char *path, const char *name) {
    const char *slash = name[0] == '/' ? NULL : strrchr(path, '/');
    return memory_format("%.*s%s", slash ? (int)(slash - path) + 1 : 0, path, name);
}

// Adds the file to `sources`, under the pointer of the text that replaces it.
static void replace_file(Node waveform, const char *spec_path, json_t *sources) {
    Node file = node_member(waveform, "file");
    const char *name = json_is_null(file.json) ? NULL : read_text(file, LIMIT_TEXT_LENGTH);
    if (!name)
        return;
    Node csv = node_member(waveform, "csv");
    if (csv.json && !json_is_null(csv.json)) {
        node_fault(waveform, "has both \"file\" and \"csv\"; keep one");
        return;
    }
    char *path = path_beside(spec_path, name), *fault;
    json_t *text = waveform_file_text(path, &fault);
    free(path);
    node_take_fault(file, fault);
    if (!text)
        return;
    json_object_set_new(sources, csv.pointer, json_pack("[sO]", file.pointer, file.json));
    json_object_set_new(waveform.json, "csv", text);
    json_object_del(waveform.json, "file");
}

// The user wrote `file`, and has never seen the `csv` in which the fault lies.
static void blame_file(const json_t *sources, Diagnostic *fault) {
    const char *pointer, *name;
    if (json_unpack(json_object_get(sources, fault->pointer), "[ss]", &pointer, &name) != 0)
        return;
    Diagnostic blamed = {memory_text(pointer), memory_format("%s: %s", name, fault->detail)};
    free(fault->pointer);
    free(fault->detail);
    *fault = blamed;
}

Spec *spec_parse_file(json_t *json, const char *path, Diagnostics *faults) {
    Reader reader = {.faults = faults};
    Node waveforms = node_member((Node){&reader, json, ""}, "waveforms");
    json_t *sources = json_object(), *entry;
    const char *name;
    if (json_object_size(waveforms.json) <= LIMIT_ENTRIES)
        json_object_foreach(waveforms.json, name, entry) {
            replace_file(node_member(waveforms, name), path, sources);
        }
    pool_release(reader.scratch);
    Spec *spec = reader.fault_count ? NULL : spec_parse(json, SPEC_FROM_COMMAND_LINE, faults);
    for (size_t i = 0; i < faults->count; i++)
        blame_file(sources, &faults->items[i]);
    json_decref(sources);
    return spec;
}
