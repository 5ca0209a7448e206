// A whole spec: its case resolved, then each section read in turn.
#include "proto/spec/spec.h"

#include <stdlib.h>

#include "proto/base/memory.h"
#include "proto/spec/limits.h"
#include "proto/spec/sections.h"

enum { SPEC_FORMAT = 1 };

#define KEYS                                                                                       \
    NAMES("case", "name", "description", "tags", "priority", "ranks", "max_wall_seconds",          \
          "parameters", "waveforms", "mesh", "fluid", "solid", "boundaries", "initial", "time",    \
          "monitors", "output", "solver", "format", "$schema")

typedef struct {
    Spec spec; // first, so that a Spec's address is this one's
    Pool *pool;
} OwnedSpec;

static void read_format(Node root) {
    Node node = node_default(root, "format", json_integer(SPEC_FORMAT));
    if (read_number(node, POSITIVE) > 0 && json_integer_value(node.json) != SPEC_FORMAT)
        node_fault(node, "this version of Rubato reads format %d only", SPEC_FORMAT);
    read_text(node_member(root, "$schema"), LIMIT_TEXT_LENGTH);
}

static void read_queue_settings(Node root, Spec *spec) {
    spec->name = read_text(node_default(root, "name", json_string("unnamed")), LIMIT_NAME_LENGTH);
    read_text(node_member(root, "description"), LIMIT_TEXT_LENGTH);
    Node tags = node_default(root, "tags", json_array());
    for (size_t i = 0, n = read_array(tags, 0, LIMIT_TAGS, "an array of strings"); i < n; i++)
        read_text(node_item(tags, i), LIMIT_NAME_LENGTH);
    spec->priority = read_integer(node_default(root, "priority", json_integer(0)), -LIMIT_PRIORITY,
                                  LIMIT_PRIORITY);
    spec->ranks = read_integer(node_default(root, "ranks", json_integer(1)), 1, LIMIT_RANKS);
    Node wall = node_member(root, "max_wall_seconds");
    spec->max_wall_seconds = wall.json ? read_number(wall, (Range){0, 1e9, true, false}) : 0;
}

static void read_solver(Node root, Spec *spec) {
    Node section = node_default(root, "solver", json_object());
    if (!read_object(section, NAMES("linear")))
        return;
    int linear = read_choice(node_default(section, "linear", json_string("auto")),
                             NAMES("auto", "direct", "iterative"));
    spec->linear_solver = linear < 0 ? LINEAR_AUTO : (LinearSolver)linear;
}

static void read_sections(Node root, SpecOrigin origin, Spec *spec) {
    read_object(root, KEYS);
    read_format(root);
    read_queue_settings(root, spec);
    read_scope(root);
    read_materials(root, spec);
    read_mesh(root, origin, spec);
    read_boundaries(root, spec);
    read_initial(root, spec);
    read_time(root, &spec->time);
    read_monitors(root, spec);
    read_output(root, &spec->time, &spec->output);
    read_solver(root, spec);
    review_dimension(root.reader, spec);
    if (root.reader->fault_count > 0)
        return;
    review_waveforms(root.reader, spec);
    review_output(spec);
}

static void read_scope_alone(Node root, SpecOrigin origin, Spec *spec) {
    (void)origin, (void)spec;
    read_scope(root);
}

static void read_mesh_alone(Node root, SpecOrigin origin, Spec *spec) {
    json_object_del(root.json, "waveforms");
    read_scope(root);
    spec->has_solid = true; // so that solid shapes need no material yet
    read_mesh(root, origin, spec);
}

typedef void SectionsReader(Node root, SpecOrigin origin, Spec *spec);

static Spec *parse(const json_t *json, SpecOrigin origin, SectionsReader *read,
                   Diagnostics *faults) {
    Reader reader = {.faults = faults};
    Node given = {&reader, json ? (json_t *)json : json_null(), ""}; // only read
    OwnedSpec *owned = memory_array(1, sizeof *owned);
    Spec *spec = &owned->spec;
    if (json_is_object(json))
        spec->json = resolve_case(given);
    drop_superseded_accuracy(spec->json);
    if (spec->json)
        read((Node){&reader, spec->json, ""}, origin, spec);
    else // without its case, only a patch's own type and keys can be judged
        read_object(given, KEYS);

    pool_release(reader.scratch);
    owned->pool = reader.kept;
    spec->scope = reader.scope;
    if (reader.fault_count == 0)
        return spec;
    spec_free(spec);
    return NULL;
}

Spec *spec_parse(const json_t *json, SpecOrigin origin, Diagnostics *faults) {
    return parse(json, origin, read_sections, faults);
}

Spec *spec_parse_part(const json_t *json, SpecOrigin origin, SpecPart part, Diagnostics *faults) {
    return parse(json, origin, part == SPEC_PART_MESH ? read_mesh_alone : read_scope_alone, faults);
}

void spec_free(Spec *spec) {
    if (!spec)
        return;
    warnings_clear(&spec->warnings);
    pool_release(((OwnedSpec *)spec)->pool);
    json_decref(spec->json);
    free(spec);
}
