#include "client/submission.h"

#include <libgen.h>
#include <stdlib.h>

#include "client/attachments.h"
#include "client/fields.h"
#include "client/local_file.h"
#include "client/terminal.h"
#include "proto/job/folder.h"
#include "proto/spec/pointer.h"
#include "proto/spec/spec.h"

static json_t *read_document(const char *path) {
    size_t size = 0;
    char *bytes = local_file_read(strcmp(path, "-") ? path : "/dev/stdin", SPEC_FILE_LIMIT, &size);
    json_error_t error;
    json_t *document = spec_decode(bytes, size, &error);
    if (!document)
        fail(JOB_EXIT_BAD_INPUT, "%s is not valid JSON: line %d, column %d: %s", path, error.line,
             error.column, error.text);
    if (!json_is_object(document))
        fail(JOB_EXIT_BAD_INPUT, "%s must hold one JSON object", path);
    free(bytes);
    return document;
}

// Of the KEY in KEY=VALUE: a pointer already, a parameter's name, or keys between dots.
static char *pointer_of(const json_t *spec, const char *option, const char *assignment) {
    if (!strchr(assignment, '='))
        fail(JOB_EXIT_BAD_INPUT, "%s needs KEY=VALUE, such as time.end=2, not \"%s\"", option,
             assignment);
    char *key = memory_format("%.*s", (int)strcspn(assignment, "="), assignment);
    if (*key == '/')
        return key;
    char *pointer = memory_format("%s/%s", spec_has_parameter(spec, key) ? "/parameters" : "", key);
    for (char *dot = pointer; (dot = strchr(dot, '.'));)
        *dot = '/';
    free(key);
    return pointer;
}

// What is not JSON is a number as people also write it, such as .5, or else text.
static json_t *value_of(const char *text, size_t length) {
    char *copy = memory_format("%.*s", (int)length, text), *end = NULL;
    json_t *value = json_loads(copy, JSON_DECODE_ANY, NULL);
    double number = strtod(copy, &end);
    if (!value)
        value = *copy && !*end && isfinite(number) && !strpbrk(copy, "xX") ? json_real(number)
                                                                           : json_string(copy);
    free(copy);
    return value;
}

// A JSON list, or values between the commas that no bracket or quote encloses.
static json_t *values_of(const char *text) {
    json_t *values = json_loads(text, 0, NULL);
    if (json_is_array(values))
        return values;
    json_decref(values);
    values = json_array();
    int depth = 0;
    bool quoted = false;
    for (const char *start = text, *c = text;; c++) {
        if (!*c || (*c == ',' && depth == 0 && !quoted)) {
            json_array_append_new(values, value_of(start, (size_t)(c - start)));
            start = c + 1;
        }
        if (!*c)
            return values;
        quoted ^= *c == '"';
        c += quoted && *c == '\\' && c[1];
        depth += quoted ? 0 : !!strchr("([{", *c) - !!strchr(")]}", *c);
    }
}

// In the changes to a job that is resumed, `end` stands alone, and a null is for the server to see.
static void apply_sets(const Options *options, json_t *spec, bool is_resumption) {
    for (size_t i = 0; i < json_array_size(options->sets); i++) {
        const char *assignment = json_string_value(json_array_get(options->sets, i));
        char *pointer = pointer_of(spec, "--set", assignment), *objection = NULL;
        const char *text = strchr(assignment, '=') + 1;
        json_t *value = value_of(text, strlen(text));
        if (is_resumption && (!strchr(pointer + 1, '/') || strcmp(pointer, "/time/end") == 0))
            json_object_set(spec, strrchr(pointer, '/') + 1, value);
        else if ((objection = spec_set(spec, pointer, value)))
            fail(JOB_EXIT_BAD_INPUT, "--set %s: %s", pointer, objection);
        json_decref(value);
        free(pointer);
    }
}

static void apply_varies(const Options *options, json_t *study) {
    for (size_t i = 0; i < json_array_size(options->varies); i++) {
        const char *assignment = json_string_value(json_array_get(options->varies, i));
        char *pointer = pointer_of(json_object_get(study, "spec"), "--vary", assignment);
        if (!json_object_get(study, "vary"))
            json_object_set_new(study, "vary", json_object());
        json_t *vary = json_object_get(study, "vary");
        if (json_object_get(vary, pointer))
            fail(JOB_EXIT_BAD_INPUT, "%s is varied twice; give all its values at once", pointer);
        json_object_set_new(vary, pointer, values_of(strchr(assignment, '=') + 1));
        free(pointer);
    }
    if (options->mesh_study)
        json_object_set_new(study, "mesh_study", json_true());
}

Submission submission_prepare(const Options *options) {
    json_t *document = read_document(options->operands[0]);
    json_t *study =
        json_object_get(document, "spec") ? document : json_pack("{so}", "spec", document);
    json_t *spec = json_object_get(study, "spec");
    bool is_job = study != document && json_array_size(options->varies) == 0;
    if (is_job && options->mesh_study)
        fail(JOB_EXIT_BAD_INPUT, "--mesh-study needs meshes, such as --vary mesh.refine=0,1,2");
    apply_sets(options, spec, false);
    apply_varies(options, study);
    char *path = memory_text(options->operands[0]);
    attachments_resolve(study, dirname(path));
    free(path);
    Submission submission = {is_job ? "jobs" : "studies", json_incref(is_job ? spec : study)};
    json_decref(study);
    return submission;
}

json_t *submission_changes(const Options *options) {
    json_t *changes = json_object();
    apply_sets(options, changes, true);
    return changes;
}
