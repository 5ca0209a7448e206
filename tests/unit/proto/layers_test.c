// Thin cells along walls: where they lie, and that they change nothing else.
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "proto/base/memory.h"
#include "proto/gmsh/script.h"
#include "proto/mesh/cell.h"
#include "tests/unit/proto/mesh_fixtures.h"

#define CHANNEL                                                                                    \
    "{'polygon': [[0, 0], [3, 0], [3, 1], [0, 1]], 'sides': ['wall', 'outlet', 'wall', 'inlet']}"
#define PIPE                                                                                       \
    "{'cylinder': {'from': [0, 0, 0], 'to': [1, 0, 0], 'radius': 0.5}, "                           \
    "'sides': ['inlet', 'wall', 'outlet']}"
#define FLAG                                                                                       \
    "{'polygon': [[1, 0.45], [2, 0.45], [2, 0.55], [1, 0.55]], 'as': 'solid', 'name': 'flag'}, "   \
    "{'circle': {'center': [1, 0.5], 'radius': 0.2}, 'as': 'hole', 'name': 'post'}"

static Laid lay(const char *shapes, const char *layers) {
    bool is_plane = strstr(shapes, "polygon");
    char *members = memory_format(
        "'mesh': {'geometry': [%s], 'size': 0.3%s%s}, 'boundaries': {'rest': {'where': "
        "'elsewhere', 'velocity': [0, 0%s]}}%s",
        shapes, layers ? ", 'layers': " : "", layers ? layers : "", is_plane ? "" : ", 0",
        strstr(shapes, "solid") ? ", 'solid': {'density': 1, 'lambda': 1, 'mu': 1}" : "");
    Laid laid = fixture_lay(NULL, members);
    free(members);
    return laid;
}

static double depth_in_channel(const double *point) {
    return fmin(point[1], 1 - point[1]);
}

static double depth_in_pipe(const double *point) {
    return 0.5 - hypot(point[1], point[2]);
}

// Each depth has as many vertices as the wall, and there are no others above the last.
static void assert_layers(const char *shape, double (*depth_of)(const double *), double tolerance) {
    static const double depths[] = {0, 0.001, 0.003, 0.007, 0.015};
    Laid laid = lay(shape, "{'along': 'wall', 'first': 0.001, 'ratio': 2, 'count': 4}");
    assert_no_faults(&laid.faults);
    const Mesh *mesh = laid.domain->mesh;
    int counts[5] = {0}, shallow = 0;
    for (int vertex = 0; vertex < mesh->vertex_count; vertex++) {
        double depth = depth_of(mesh_node(mesh, vertex));
        shallow += depth < 0.02;
        for (int i = 0; i < 5; i++)
            counts[i] += fabs(depth - depths[i]) <= tolerance * depths[i] + 1e-12;
    }
    for (int i = 0; i < 5; i++)
        assert_int_equal(5 * counts[i], shallow);
    fixture_clear(&laid);
}

static void the_layers_are_as_thick_as_asked(void **state) {
    (void)state;
    assert_layers(CHANNEL, depth_in_channel, 1e-12);
    assert_layers(PIPE, depth_in_pipe, 0.01);
}

static void every_region_and_boundary_keeps_its_measure(void **state) {
    (void)state;
    static const char *const cases[][2] = {
        // Corners of both kinds, a slanted outlet, and a wall that starts in the middle of a side.
        {"{'polygon': [[0, 1], [0.5, 1], [1, 1], [1, 0], [3, 0], [3.5, 2], [0, 2]], 'name': 'wall',"
         "'sides': ['slip', null, null, null, 'outlet', null, 'inlet']}",
         "'wall'"},
        // Layers that end at an edge, and a border of two names.
        {"{'polygon': [[0, 1], [1, 1], [1, 0], [3, 0], [3, 1.5], [3, 2], [0, 2]], 'name': 'wall',"
         "'sides': [null, 'face', null, 'lower', 'upper', null, 'inlet']}",
         "'wall'"},
        // A section, and a throat that is narrower than the layers.
        {CHANNEL ", {'polygon': [[2.5, 0], [3, 0], [3, 1], [2.5, 1]], 'sides': [null, null, null, "
                 "'cut']}, {'circle': {'center': [1, 0.6], 'radius': 0.55}, 'as': 'hole', 'name': "
                 "'wall'}",
         "'wall'"},
        {CHANNEL "," FLAG, "['post', 'flag', 'wall']"},
        {CHANNEL "," FLAG, "'post'"},
        {"{'cylinder': {'from': [0.5, 0, 0], 'to': [0.6, 1, 0], 'radius': 0.3}, 'sides': ['wall', "
         "'wall', 'side']}," PIPE,
         "'wall'"},
        {"{'cylinder': {'from': [0, 0, 0], 'to': [1, 0, 0], 'radius': 0.7}, 'as': 'solid', 'name': "
         "'clamp'}," PIPE ", {'box': {'from': [-1, -1, -1], 'to': [2, 1, 0]}, 'as': 'hole', "
         "'name': 'mirror'}",
         "'wall'"},
    };
    for (size_t i = 0; i < sizeof cases / sizeof *cases; i++) {
        char *layers = memory_format("{'along': %s, 'first': 0.015}", cases[i][1]);
        Laid plain = lay(cases[i][0], NULL), layered = lay(cases[i][0], layers);
        assert_no_faults(&layered.faults);
        const Mesh *before = plain.domain->mesh, *after = layered.domain->mesh;
        assert_well_formed(after);
        assert_true(after->cell_count > before->cell_count);
        for (const MeshGroup *g = before->groups; g < before->groups + before->group_count; g++) {
            // The rule for a curved face is not exact, and depends on the order of its corners.
            bool is_face = before->dimension == 3 && g->kind == GROUP_BOUNDARY;
            assert_near(fixture_measure(after, g->kind, g->name),
                        fixture_measure(before, g->kind, g->name), is_face ? 1e-6 : 1e-12);
        }
        fixture_clear(&plain);
        fixture_clear(&layered);
        free(layers);
    }
}

static void what_cannot_be_had_is_refused(void **state) {
    (void)state;
    static const char *const cases[][4] = {
        {CHANNEL, "{'along': 'wall', 'first': 0.3}", "/mesh/layers", "\"wall\" has no room"},
        {CHANNEL ", {'circle': {'center': [1, 0.5], 'radius': 0.2}, 'name': 'ring'}",
         "{'along': 'ring', 'first': 0.01}", "/mesh/layers/along", "fluid on both sides"},
        {CHANNEL ", {'circle': {'center': [9, 9], 'radius': 1}, 'as': 'hole', 'name': 'far'}",
         "{'along': 'far', 'first': 0.01}", "/mesh/layers/along", "beside the fluid"},
        {CHANNEL, "{'along': 'wall', 'first': 0.01, 'count': 30}, 'refine': 6",
         "/mesh/layers/count", "the limit is 2000000"},
    };
    for (size_t i = 0; i < sizeof cases / sizeof *cases; i++) {
        Laid laid = lay(cases[i][0], cases[i][1]);
        assert_fault(&laid.faults, cases[i][2], cases[i][3]);
        fixture_clear(&laid);
    }
}

// The server keeps meshes by their scripts, and `first` may be a formula.
static void the_script_tells_the_thickness(void **state) {
    (void)state;
    Laid laid = lay(CHANNEL, "{'along': 'wall', 'first': 0.01}");
    char *before = script_write(&laid.spec->mesh);
    laid.spec->mesh.layers.first *= 2;
    char *after = script_write(&laid.spec->mesh);
    assert_string_not_equal(before, after);
    free(before);
    free(after);
    fixture_clear(&laid);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(the_layers_are_as_thick_as_asked),
        cmocka_unit_test(every_region_and_boundary_keeps_its_measure),
        cmocka_unit_test(what_cannot_be_had_is_refused),
        cmocka_unit_test(the_script_tells_the_thickness),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
