// Any bytes give a job or faults that can be sent as JSON, and a resolved job resolves to itself.
#include <assert.h>
#include <stdint.h>
#include <stdlib.h>
#include <string.h>

#include "proto/gmsh/script.h"
#include "proto/gmsh/shapes.h"
#include "proto/gmsh/sizing.h"
#include "proto/spec/spec.h"

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size);

static void check_sendable(const char *text) {
    json_t *string = json_string(text);
    assert(string);
    json_decref(string);
}

// Gmsh would take a word such as "nan" for a name.
static void check_geometry(const MeshSpec *mesh) {
    Diagnostics faults = {0};
    if (mesh->shape_count && shapes_check(mesh, &faults) &&
        sizing_cell_estimate(mesh) <= MESH_CELL_LIMIT) {
        char *script = script_write(mesh);
        assert(!strstr(script, "nan"));
        free(script);
    }
    diagnostics_clear(&faults);
}

static void check_job(const Spec *spec) {
    assert(!spec->mesh.file);
    assert(spec->time.steady || (spec->time.dt_min > 0 && spec->time.dt_min <= spec->time.dt_max));
    for (size_t i = 0; i < spec->output.time_count; i++) {
        assert(spec->output.times[i] <= spec->time.end);
        assert(i == 0 || spec->output.times[i] > spec->output.times[i - 1]);
    }
    for (size_t i = 0; i < spec->boundary_count; i++)
        for (int c = 0; c < 3; c++)
            if (spec->boundaries[i].value[c])
                expression_evaluate(spec->boundaries[i].value[c], (double[]){0.25, -1, 2},
                                    spec->time.end);

    check_geometry(&spec->mesh);

    Diagnostics faults = {0};
    Spec *again = spec_parse(spec->json, SPEC_FROM_NETWORK, &faults);
    assert(again && json_equal(again->json, spec->json));
    spec_free(again);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
    json_error_t error;
    json_t *json = spec_decode((const char *)data, size, &error);
    if (!json) {
        check_sendable(error.text);
        return 0;
    }
    Diagnostics faults = {0};
    Spec *spec = spec_parse(json, SPEC_FROM_NETWORK, &faults);
    assert((spec == NULL) == (faults.count > 0));
    for (size_t i = 0; i < faults.count; i++) {
        check_sendable(faults.items[i].pointer);
        check_sendable(faults.items[i].detail);
    }
    if (spec)
        check_job(spec);
    spec_free(spec);
    diagnostics_clear(&faults);
    json_decref(json);
    return 0;
}
