// The built-in cases, and how a spec patches one.
#include <assert.h>
#include <string.h>

#include "proto/base/embed.h"
#include "proto/spec/limits.h"
#include "proto/spec/sections.h"

EMBED_FILE(case_cfd_300, "proto/cases/cfd-300.json");
EMBED_FILE(case_fsi_h2, "proto/cases/fsi-h2.json");
EMBED_FILE(case_cylinder, "proto/cases/cylinder.json");
EMBED_FILE(case_flag, "proto/cases/flag.json");
EMBED_FILE(case_cavity, "proto/cases/cavity.json");
EMBED_FILE(case_stenosis, "proto/cases/stenosis.json");
EMBED_FILE(case_stenosis_axisymmetric, "proto/cases/stenosis-axisymmetric.json");
EMBED_FILE(case_branch, "proto/cases/branch.json");
EMBED_FILE(case_elastic_tube, "proto/cases/elastic-tube.json");

static const struct {
    const char *name, *text;
    // What stands in for the case's `accuracy` under a patch that gives a tolerance or a step.
    const char *local_control;
} CASES[] = {
    {"cfd-300", case_cfd_300, NULL},
    {"fsi-h2", case_fsi_h2, NULL},
    {"cylinder", case_cylinder, "{\"method\": \"auto\", \"tolerance\": 1e-4, \"dt_max\": 0.1}"},
    {"flag", case_flag, "{\"dt\": 0.002, \"relative_tolerance\": 1e-3, \"dt_max\": 0.004}"},
    {"cavity", case_cavity, "{\"method\": \"auto\", \"tolerance\": 1e-5}"},
    {"stenosis", case_stenosis,
     "{\"method\": \"auto\", \"tolerance\": {\"velocity\": 1e-7, \"pressure\": 1e-3}, "
     "\"relative_tolerance\": 1e-4}"},
    {"stenosis-axisymmetric", case_stenosis_axisymmetric, NULL},
    {"branch", case_branch, NULL},
    {"elastic-tube", case_elastic_tube, NULL},
};

// In `section` (or in each of its entries), a patch that gives one of `keys` first removes the
// `rivals` from the case.
typedef struct {
    const char *section;
    bool per_entry;
    const char *const *keys, *const *rivals;
} Alternative;

static const Alternative ALTERNATIVES[] = {
    {"mesh", false, NAMES("file", "id"),
     NAMES("file", "id", "geometry", "size", "growth", "layers")},
    {"mesh", false, NAMES("geometry"), NAMES("file", "id")},
    {"fluid", false, NAMES("kinematic_viscosity"), NAMES("dynamic_viscosity")},
    {"fluid", false, NAMES("dynamic_viscosity"), NAMES("kinematic_viscosity")},
    {"solid", false, NAMES("lambda", "mu"), NAMES("young", "poisson")},
    {"solid", false, NAMES("young", "poisson"), NAMES("lambda", "mu")},
    {"time", false, NAMES("accuracy"), NAMES("tolerance", "relative_tolerance", "dt", "dt_min")},
    {"time", false, NAMES("tolerance", "relative_tolerance", "dt"), NAMES("accuracy")},
    {"time", false, NAMES("period"), NAMES("end")},
    {"output", false, NAMES("interval", "times"), NAMES("interval", "times")},
    {"waveforms", true, NAMES("csv", "file"), NAMES("t", "values", "columns")},
    {"waveforms", true, NAMES("t", "values"), NAMES("csv", "columns")},
    {"boundaries", true, NAMES(BOUNDARY_KEYS), NAMES(BOUNDARY_KEYS)},
    {"boundaries", true, NAMES("velocity", "displacement", "slip", "inflow", "support"),
     NAMES("backflow", "developed")},
    {"boundaries", true,
     NAMES("velocity", "displacement", "slip", "support", "pressure", "traction", "windkessel",
           "resistance", "flow_share"),
     NAMES("profile")},
    {"monitors", true, NAMES("probe"),
     NAMES("force", "flow_rate", "mean_pressure", "wall_shear", "error", "exact")},
    {"monitors", true, NAMES("error"),
     NAMES("force", "flow_rate", "mean_pressure", "wall_shear", "probe", "at")},
    {"monitors", true, NAMES("force", "flow_rate", "mean_pressure", "wall_shear"),
     NAMES("force", "flow_rate", "mean_pressure", "wall_shear", "probe", "at", "error", "exact")},
};

enum {
    CASE_COUNT = sizeof CASES / sizeof *CASES,
    ALTERNATIVE_COUNT = sizeof ALTERNATIVES / sizeof *ALTERNATIVES,
};

static json_t *load_case(size_t index) {
    json_t *json = json_loads(CASES[index].text, JSON_REJECT_DUPLICATES, NULL);
    assert(json);
    return json;
}

json_t *spec_cases(void) {
    json_t *cases = json_object();
    for (size_t i = 0; i < CASE_COUNT; i++)
        json_object_set_new(cases, CASES[i].name, load_case(i));
    return cases;
}

// NOLINTBEGIN(misc-no-recursion): the depth is at most LIMIT_NESTING

// Numbers become canonical. Returns NULL if the value is nested more than `levels` deep.
static json_t *copy_value(json_t *json, int levels) {
    if (json_is_real(json))
        return canonical_number(json_real_value(json));
    if (!json_is_object(json) && !json_is_array(json))
        return json_copy(json);
    if (levels == 0)
        return NULL;
    json_t *copy = json_is_object(json) ? json_object() : json_array(), *value;
    const char *key;
    size_t index;
    int failed = 0;
    json_object_foreach(json, key, value) {
        failed |= json_object_set_new(copy, key, copy_value(value, levels - 1));
    }
    json_array_foreach(json, index, value) {
        failed |= json_array_append_new(copy, copy_value(value, levels - 1));
    }
    if (!failed)
        return copy;
    json_decref(copy);
    return NULL;
}

// RFC 7396, on objects.
static void merge_patch(json_t *target, json_t *patch) {
    const char *key;
    json_t *value;
    json_object_foreach(patch, key, value) {
        if (json_is_null(value)) {
            json_object_del(target, key);
        } else if (json_is_object(value)) {
            if (!json_is_object(json_object_get(target, key)))
                json_object_set_new(target, key, json_object());
            merge_patch(json_object_get(target, key), value);
        } else {
            json_object_set(target, key, value);
        }
    }
}

// NOLINTEND(misc-no-recursion)

static void remove_rivals(json_t *target, const json_t *patch, const Alternative *alternative) {
    for (const char *const *key = alternative->keys; *key; key++) {
        const json_t *value = json_object_get(patch, *key);
        if (!value || json_is_null(value))
            continue;
        for (const char *const *rival = alternative->rivals; *rival; rival++)
            if (strcmp(*rival, *key) != 0) // an object is merged
                json_object_del(target, *rival);
    }
}

static void remove_replaced(json_t *base, const json_t *patch, const Alternative *alternative) {
    json_t *target = json_object_get(base, alternative->section), *entry;
    const json_t *changes = json_object_get(patch, alternative->section);
    if (!alternative->per_entry) {
        remove_rivals(target, changes, alternative);
        return;
    }
    const char *name;
    json_object_foreach(target, name, entry) {
        remove_rivals(entry, json_object_get(changes, name), alternative);
    }
}

static bool controls_locally(const json_t *time) {
    const json_t *accuracy = json_object_get(time, "accuracy");
    if (accuracy && !json_is_null(accuracy))
        return false;
    return json_object_get(time, "tolerance") || json_object_get(time, "relative_tolerance") ||
           json_object_get(time, "dt");
}

static json_t *load_case_for(size_t index, const json_t *patch) {
    json_t *base = load_case(index), *time = json_object_get(base, "time");
    if (CASES[index].local_control && controls_locally(json_object_get(patch, "time"))) {
        json_object_del(time, "accuracy");
        json_object_update_new(time, json_loads(CASES[index].local_control, 0, NULL));
    }
    return base;
}

static json_t *find_case(Node node, const json_t *patch) {
    const char *name = read_text(node, LIMIT_NAME_LENGTH), *names[CASE_COUNT + 1] = {0};
    if (!name)
        return NULL;
    for (size_t i = 0; i < CASE_COUNT; i++) {
        if (!strcmp(CASES[i].name, name))
            return load_case_for(i, patch);
        names[i] = CASES[i].name;
    }
    node_unknown(node, "case", name, names);
    return NULL;
}

json_t *resolve_case(Node given) {
    json_t *patch = copy_value(given.json, LIMIT_NESTING);
    if (!patch)
        node_fault(given, "is nested deeper than the limit of %d levels", LIMIT_NESTING);
    if (!json_object_get(patch, "case"))
        return patch;

    json_t *base = find_case(node_member(given, "case"), patch), *resolved = NULL;
    if (base) {
        json_object_del(patch, "case");
        for (size_t i = 0; i < ALTERNATIVE_COUNT; i++)
            remove_replaced(base, patch, &ALTERNATIVES[i]);
        merge_patch(base, patch);
        resolved = copy_value(base, LIMIT_NESTING);
    }
    json_decref(base);
    json_decref(patch);
    return resolved;
}
