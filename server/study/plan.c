#include "server/study/plan.h"

#include <stdlib.h>
#include <string.h>

#include "proto/base/memory.h"
#include "proto/base/names.h"
#include "proto/job/json_text.h"
#include "proto/spec/limits.h"
#include "proto/spec/pointer.h"
#include "proto/spec/spec.h"

#define SIZE "/mesh/size"

enum { MOST_FAULTS = 20 };

static void check_keys(json_t *body, Diagnostics *faults) {
    static const char *const keys[] = {"spec", "vary", "rows", "name", "mesh_study"};
    enum { KEY_COUNT = sizeof keys / sizeof *keys };
    const char *key;
    json_t *value;
    json_object_foreach(body, key, value) {
        const char *nearest = names_nearest(key, keys, KEY_COUNT);
        size_t k = 0;
        while (k < KEY_COUNT && strcmp(key, keys[k]) != 0)
            k++;
        if (k < KEY_COUNT || faults->count >= MOST_FAULTS)
            continue;
        diagnostics_add(faults, "", "unknown key \"%.60s\"; %s \"%s\"", key,
                        nearest ? "did you mean" : "a job's keys belong in",
                        nearest ? nearest : "spec");
    }
}

static bool lies_within(const char *pointer, const char *outer) {
    return strncmp(pointer, outer, strlen(outer)) == 0 && pointer[strlen(outer)] == '/';
}

// `where` is the place in the body that names the pointer.
static void add_pointer(Plan *plan, const char *pointer, const char *where, Diagnostics *faults) {
    for (size_t i = 0; i < json_array_size(plan->pointers); i++) {
        const char *other = json_string_value(json_array_get(plan->pointers, i));
        if (strcmp(other, pointer) == 0)
            return;
        if (lies_within(pointer, other) || lies_within(other, pointer))
            diagnostics_add(faults, where,
                            "\"%.80s\" and \"%.80s\" lie within each other; vary one", other,
                            pointer);
    }
    if (json_array_size(plan->pointers) == STUDY_POINTERS)
        diagnostics_add(faults, where, "has more than the limit of %d pointers", STUDY_POINTERS);
    else if (strlen(pointer) > LIMIT_TEXT_LENGTH)
        diagnostics_add(faults, where, "has a pointer of over %d characters", LIMIT_TEXT_LENGTH);
    json_array_append_new(plan->pointers, json_string(pointer));
}

// The last pointer changes fastest.
static void combine(Plan *plan, json_t *vary, size_t count) {
    for (size_t member = 0; member < count; member++) {
        json_t *row = json_object(), *values;
        const char *pointer;
        size_t stride = count;
        json_object_foreach(vary, pointer, values) {
            stride /= json_array_size(values);
            json_object_set(row, pointer,
                            json_array_get(values, member / stride % json_array_size(values)));
        }
        json_array_append_new(plan->rows, row);
    }
}

static void read_vary(Plan *plan, json_t *vary, Diagnostics *faults) {
    if (json_object_size(vary) == 0)
        diagnostics_add(faults, "/vary",
                        "must be an object such as {\"/parameters/U\": [1, 2]}; a list of "
                        "explicit rows goes in \"rows\"");
    double count = 1;
    const char *pointer;
    json_t *values;
    json_object_foreach(vary, pointer, values) {
        if (json_array_size(values) == 0)
            diagnostics_add(faults, "/vary", "\"%.80s\" needs a list of one value or more",
                            pointer);
        add_pointer(plan, pointer, "/vary", faults);
        if (faults->count > 0)
            return;
        count *= (double)json_array_size(values);
    }
    if (count > STUDY_MEMBERS)
        diagnostics_add(faults, "/vary", "makes %.15g jobs, over the limit of %d in a study", count,
                        STUDY_MEMBERS);
    if (faults->count == 0)
        combine(plan, vary, (size_t)count);
}

static void read_rows(Plan *plan, json_t *rows, Diagnostics *faults) {
    if (json_array_size(rows) == 0)
        diagnostics_add(faults, "/rows", "must be a list such as [{\"/parameters/U\": 1}, …]");
    if (json_array_size(rows) > STUDY_MEMBERS)
        diagnostics_add(faults, "/rows", "makes %zu jobs, over the limit of %d in a study",
                        json_array_size(rows), STUDY_MEMBERS);
    for (size_t i = 0; i < json_array_size(rows) && faults->count == 0; i++) {
        json_t *row = json_array_get(rows, i), *value;
        char *where = memory_format("/rows/%zu", i);
        const char *pointer;
        if (!json_is_object(row))
            diagnostics_add(faults, where, "must be an object such as {\"/parameters/U\": 1}");
        json_object_foreach(row, pointer, value) {
            if (faults->count == 0)
                add_pointer(plan, pointer, where, faults);
        }
        json_array_append(plan->rows, row);
        free(where);
    }
}

static size_t bytes_of(const json_t *value) {
    char *text = json_text_compact(value);
    size_t bytes = strlen(text);
    free(text);
    return bytes;
}

static void check_bytes(const Plan *plan, Diagnostics *faults) {
    size_t count = json_array_size(plan->rows), values = 0;
    for (size_t i = 0; i < count && values <= STUDY_VALUE_BYTES; i++)
        values += bytes_of(json_array_get(plan->rows, i));
    if (values > STUDY_VALUE_BYTES)
        diagnostics_add(faults, "", "the values of all members take more than the limit of %d MiB",
                        STUDY_VALUE_BYTES >> 20);
    else if (values + count * bytes_of(plan->spec) > STUDY_SPEC_BYTES)
        diagnostics_add(faults, "/spec",
                        "%zu copies take more than the limit of %d MiB; split the study, or thin "
                        "out the waveforms",
                        count, STUDY_SPEC_BYTES >> 20);
}

static bool is_varied(const Plan *plan, const char *pointer) {
    for (size_t i = 0; i < json_array_size(plan->pointers); i++)
        if (strcmp(json_string_value(json_array_get(plan->pointers, i)), pointer) == 0)
            return true;
    return false;
}

// NULL if it has faults, which the members will show.
static Spec *parse_quietly(const json_t *json) {
    Diagnostics ignored = {0};
    Spec *spec = spec_parse(json, SPEC_FROM_NETWORK, &ignored);
    diagnostics_clear(&ignored);
    return spec;
}

static bool has_own_sizes(const Spec *spec) {
    for (size_t i = 0; spec && i < spec->mesh.shape_count; i++)
        if (spec->mesh.shapes[i].size > 0)
            return true;
    return spec && spec->mesh.layers.count > 0;
}

// Whether the one thing that varies refines the mesh alike everywhere.
static bool refines_evenly(const Plan *plan) {
    if (json_array_size(plan->pointers) != 1 || !is_varied(plan, SIZE))
        return json_array_size(plan->pointers) == 1 && is_varied(plan, "/mesh/refine");
    Diagnostics ignored = {0};
    json_t *first = plan_member(plan, 0, &ignored);
    Spec *spec = parse_quietly(first);
    bool is_even = !has_own_sizes(spec);
    spec_free(spec);
    json_decref(first);
    diagnostics_clear(&ignored);
    return is_even;
}

static void read_kind(Plan *plan, const json_t *flag, Diagnostics *faults) {
    bool has_enough = json_array_size(plan->rows) >= MESH_STUDY_MEMBERS;
    if (flag && !json_is_boolean(flag))
        diagnostics_add(faults, "/mesh_study", "must be true or false");
    else if (json_is_true(flag) && !has_enough)
        diagnostics_add(faults, "/mesh_study", "needs %d meshes or more to observe an order",
                        MESH_STUDY_MEMBERS);
    else if (json_is_true(flag))
        plan->kind = MESH_STUDY;
    else if (!flag && has_enough && refines_evenly(plan))
        plan->kind = MESH_STUDY_IF_POSSIBLE;
}

void plan_read(Plan *plan, json_t *body, Diagnostics *faults) {
    *plan =
        (Plan){json_incref(json_object_get(body, "spec")), json_array(), json_array(), NULL, SWEEP};
    json_t *vary = json_object_get(body, "vary"), *rows = json_object_get(body, "rows");
    const json_t *name = json_object_get(body, "name");
    check_keys(body, faults);
    if (!json_is_object(plan->spec))
        diagnostics_add(faults, "/spec", "a study needs a job's spec here, as an object");
    if (!vary == !rows)
        diagnostics_add(faults, "", "a study needs either \"vary\" or \"rows\"");
    if (name && (!json_is_string(name) || json_string_length(name) > LIMIT_NAME_LENGTH))
        diagnostics_add(faults, "/name", "must be a text of at most %d bytes", LIMIT_NAME_LENGTH);
    else if (name)
        plan->name = memory_text(json_string_value(name));
    if (faults->count == 0)
        (vary ? read_vary : read_rows)(plan, vary ? vary : rows, faults);
    if (faults->count == 0)
        check_bytes(plan, faults);
    if (faults->count == 0)
        read_kind(plan, json_object_get(body, "mesh_study"), faults);
}

void plan_clear(Plan *plan) {
    json_decref(plan->spec);
    json_decref(plan->pointers);
    json_decref(plan->rows);
    free(plan->name);
    *plan = (Plan){0};
}

static void set(json_t *spec, const char *pointer, const json_t *value, Diagnostics *faults) {
    char *objection = spec_set(spec, pointer, value);
    if (objection)
        diagnostics_add(faults, pointer, "%s", objection);
    free(objection);
}

static void set_number(json_t *spec, const char *pointer, double number, Diagnostics *faults) {
    json_t *value = json_real_or_null(number);
    set(spec, pointer, value, faults);
    json_decref(value);
}

// An order can be observed only if all elements shrink alike, so outlines' own sizes, the
// growth away from them and a wall's layers keep their ratio to `size`.
static void scale_own_sizes(const Plan *plan, json_t *member, Diagnostics *faults) {
    Spec *given = parse_quietly(plan->spec), *own = parse_quietly(member);
    if (has_own_sizes(own) && (!given || given->mesh.size == 0)) {
        diagnostics_add(faults, SIZE,
                        "a mesh study scales the outlines' sizes with this one, so the spec must "
                        "be complete without what is varied, and give the size that they go with");
    } else if (has_own_sizes(own)) {
        double factor = own->mesh.size / given->mesh.size;
        if (!is_varied(plan, "/mesh/growth"))
            set_number(member, "/mesh/growth", factor * own->mesh.growth, faults);
        if (own->mesh.layers.count > 0 && own->mesh.layers.first == given->mesh.layers.first &&
            !is_varied(plan, "/mesh/layers/first"))
            set_number(member, "/mesh/layers/first", factor * own->mesh.layers.first, faults);
        for (size_t i = 0; i < own->mesh.shape_count && i < given->mesh.shape_count; i++) {
            char *pointer = memory_format("/mesh/geometry/%zu/size", i);
            double size = own->mesh.shapes[i].size; // unless the member has changed it itself
            if (size > 0 && size == given->mesh.shapes[i].size && !is_varied(plan, pointer))
                set_number(member, pointer, factor * size, faults);
            free(pointer);
        }
    }
    spec_free(own);
    spec_free(given);
}

json_t *plan_member(const Plan *plan, size_t member, Diagnostics *faults) {
    json_t *spec = json_deep_copy(plan->spec), *row = json_array_get(plan->rows, member), *value;
    const char *pointer;
    json_object_foreach(row, pointer, value) {
        set(spec, pointer, value, faults);
    }
    if (faults->count == 0 && plan->kind == MESH_STUDY && json_object_get(row, SIZE))
        scale_own_sizes(plan, spec, faults);
    if (faults->count == 0)
        return spec;
    json_decref(spec);
    return NULL;
}
