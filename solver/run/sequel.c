// Defaults and built-in cases change with the end and with the version, so what they gave the
// wanted spec is never held against the stored one.
#include "solver/run/sequel.h"

#include "proto/base/memory.h"

static const double ROUNDING = 1e-12; // of the end

// What may change between runs: {section or NULL, key}.
static const char *const changeable[][2] = {
    {NULL, "name"},     {NULL, "tags"},
    {NULL, "priority"}, {NULL, "ranks"},
    {NULL, "output"},   {NULL, "solver"},
    {"time", "end"},    {"time", "dt_min"},
    {"time", "dt_max"}, {"time", "cycle_tolerance"},
};
// What is never kept. The limit is on one run, and the mesh is compared by its content.
static const char *const per_run[][2] = {
    {NULL, "max_wall_seconds"}, {"mesh", "id"}, {"mesh", "file"}};

// One place in each version of the spec; any may be NULL.
typedef struct {
    json_t *stored, *wanted;
    const json_t *written, *in_case;
    const char *pointer;
} Place;

typedef struct {
    Warnings *warnings;
    Diagnostics *faults;
} Findings;

static json_t *section_of(const json_t *spec, const char *const path[2]) {
    return path[0] ? json_object_get(spec, path[0]) : (json_t *)spec;
}

static void take(Place root, const char *const path[2]) {
    json_t *value = json_object_get(section_of(root.wanted, path), path[1]);
    if (value)
        json_object_set(section_of(root.stored, path), path[1], value);
    else
        json_object_del(section_of(root.stored, path), path[1]);
}

static bool says_something(const json_t *value) {
    return value && !json_is_null(value) && !(json_is_object(value) && !json_object_size(value));
}

static void take_changes(Place root) {
    for (size_t i = 0; i < PETSC_STATIC_ARRAY_LENGTH(changeable); i++)
        if (says_something(
                json_object_get(section_of(root.written, changeable[i]), changeable[i][1])))
            take(root, changeable[i]);
    for (size_t i = 0; i < PETSC_STATIC_ARRAY_LENGTH(per_run); i++)
        take(root, per_run[i]);
}

static char *pointer_to(const char *parent, const char *key) {
    char *pointer = memory_array(strlen(parent) + 2 * strlen(key) + 2, 1);
    char *end = stpcpy(stpcpy(pointer, parent), "/");
    for (; *key; key++)
        if (*key == '~' || *key == '/')
            end = stpcpy(end, *key == '~' ? "~0" : "~1");
        else
            *end++ = *key;
    return pointer;
}

static bool same_value(const json_t *a, const json_t *b) {
    if (json_is_number(a) && json_is_number(b)) // 2 is 2.0
        return json_number_value(a) == json_number_value(b);
    return json_equal(a, b);
}

// The user may have taken it out on purpose, unless it is a default of the stored spec's time.
static void note_kept(Place place, Findings *findings) {
    static const char *const former_defaults[] = {"/time/tolerance", "/time/relative_tolerance",
                                                  "/output/interval", "/output/times",
                                                  "/description"};
    for (size_t i = 0; i < PETSC_STATIC_ARRAY_LENGTH(former_defaults); i++)
        if (strcmp(place.pointer, former_defaults[i]) == 0)
            return;
    warnings_add(findings->warnings, "kept_from_checkpoint",
                 "The spec lacks %s, which the checkpoint's job has, so the run goes on with it. "
                 "To do without it, run without --resume to start again.",
                 place.pointer);
}

// NOLINTBEGIN(misc-no-recursion): as deep as a checked spec
static void compare(Place place, Findings *findings);

static void compare_member(Place parent, const char *key, Findings *findings) {
    char *pointer = pointer_to(parent.pointer, key);
    compare((Place){json_object_get(parent.stored, key), json_object_get(parent.wanted, key),
                    json_object_get(parent.written, key), json_object_get(parent.in_case, key),
                    pointer},
            findings);
    free(pointer);
}

static void compare_objects(Place place, Findings *findings) {
    const char *key;
    json_t *value;
    json_object_foreach(place.stored, key, value) {
        compare_member(place, key, findings);
    }
    json_object_foreach(place.wanted, key, value) {
        if (!json_object_get(place.stored, key))
            compare_member(place, key, findings);
    }
}

// An array is written whole, and its first difference is enough.
static void compare_arrays(Place place, Findings *findings) {
    size_t known = findings->faults->count;
    for (size_t i = 0; i < json_array_size(place.stored) && findings->faults->count == known; i++) {
        char *pointer = memory_format("%s/%zu", place.pointer, i);
        json_t *item = json_array_get(place.wanted, i);
        compare((Place){json_array_get(place.stored, i), item, item, item, pointer}, findings);
        free(pointer);
    }
}

static void compare(Place place, Findings *findings) {
    size_t length = json_array_size(place.stored);
    if (json_is_object(place.stored) && json_is_object(place.wanted))
        compare_objects(place, findings);
    else if (!place.wanted)
        note_kept(place, findings);
    else if (!says_something(place.written) && !place.in_case)
        return;
    else if (length > 0 && length == json_array_size(place.wanted))
        compare_arrays(place, findings);
    else if (!same_value(place.stored, place.wanted))
        diagnostics_add(findings->faults, place.pointer,
                        "differs from the job that the checkpoint belongs to; change it back, or "
                        "run without --resume to start again");
}
// NOLINTEND(misc-no-recursion)

// Parsing the stored spec again gives it the defaults that later versions have added.
static json_t *stored_spec(const CheckpointOrigin *origin, Window *averaged, Diagnostics *faults) {
    json_t *stored = json_loads(origin->spec, 0, NULL);
    Diagnostics stale = {0};
    Spec *spec = stored ? spec_parse(stored, SPEC_FROM_COMMAND_LINE, &stale) : NULL;
    json_t *resolved = spec ? json_deep_copy(spec->json) : NULL;
    *averaged = spec ? spec->output.average : (Window){0};
    if (spec)
        spec_free(spec);
    else
        diagnostics_add(faults, "", "this version cannot read the spec in the checkpoint");
    diagnostics_clear(&stale);
    json_decref(stored);
    return resolved;
}

// What the case that the spec names says of the problem itself; NULL if it names none.
static json_t *problem_of_case(const json_t *written) {
    static const char *const settings[] = {"name", "description", "time", "output"};
    const char *name = json_string_value(json_object_get(written, "case"));
    json_t *cases = spec_cases(), *problem = json_incref(json_object_get(cases, name));
    for (size_t i = 0; i < PETSC_STATIC_ARRAY_LENGTH(settings); i++)
        json_object_del(problem, settings[i]);
    json_decref(cases);
    return problem;
}

Spec *sequel_spec(const Spec *wanted, const json_t *written, const CheckpointOrigin *origin,
                  Warnings *warnings, Diagnostics *faults) {
    Window averaged;
    json_t *sequel = stored_spec(origin, &averaged, faults);
    if (!sequel)
        return NULL;
    json_t *problem = problem_of_case(written);
    Place root = {sequel, wanted->json, written, problem, ""};
    take_changes(root);
    compare(root, &(Findings){warnings, faults});
    Spec *spec = faults->count ? NULL : spec_parse(sequel, SPEC_FROM_COMMAND_LINE, faults);
    if ((spec ? spec : wanted)->time.end < origin->t * (1 - ROUNDING))
        diagnostics_add(faults, "/time/end",
                        "the checkpoint is already at t = %.15g; give a later end, or run without "
                        "--resume to start again",
                        origin->t);
    if (spec)
        output_check_sequel(averaged, spec->output.average, origin->t, faults);
    if (spec && faults->count) {
        spec_free(spec);
        spec = NULL;
    }
    if (spec && spec->tamed_waveform && origin->format == 1)
        warnings_add(
            warnings, "waveform_changed",
            "Until t = %g the waveform \"%s\" was a curve that swings wide of its samples. "
            "From there on it stays near them, and the pressure may spike at the change. "
            "Run the job again from the start.",
            origin->t, spec->tamed_waveform);
    json_decref(problem);
    json_decref(sequel);
    return spec;
}
