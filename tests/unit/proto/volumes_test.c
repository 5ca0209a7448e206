// Geometries in space, and smooth outlines.
#include <math.h>
#include <stdio.h>
#include <stdlib.h>

#include "proto/base/memory.h"
#include "proto/gmsh/sizing.h"
#include "proto/mesh/cell.h"
#include "tests/unit/proto/mesh_fixtures.h"

#define PIPE                                                                                       \
    "{'cylinder': {'from': [0, 0, 0], 'to': [3, 0, 0], 'radius': 0.5}, 'sides': ['in', 'wall', "   \
    "'out']}"
#define CUBE "{'box': {'from': [0, 0, 0], 'to': [1, 1, 1]}}"
#define SOLID ", 'solid': {'density': 1, 'lambda': 1, 'mu': 1}"

static Laid lay(const char *shapes, double size, const char *more) {
    char *members = memory_format("'mesh': {'geometry': [%s], 'size': %.17g}, 'boundaries': "
                                  "{'rest': {'where': 'elsewhere', 'slip': true}}%s",
                                  shapes, size, more);
    Laid laid = fixture_lay(NULL, members);
    free(members);
    return laid;
}

static const Mesh *mesh_of(const Laid *laid) {
    assert_no_faults(&laid->faults);
    assert_well_formed(laid->domain->mesh);
    // The limit on a mesh's size rests on this estimate, which counts holes as filled.
    assert_in_range(
        lround(100 * sizing_cell_estimate(&laid->spec->mesh) / laid->domain->mesh->cell_count), 80,
        800);
    return laid->domain->mesh;
}

#define assert_region(name, wanted, share)                                                         \
    assert_near(fixture_measure(mesh, GROUP_REGION, name) / (wanted), 1, share)
#define assert_boundary(name, wanted, share)                                                       \
    assert_near(fixture_measure(mesh, GROUP_BOUNDARY, name) / (wanted), 1, share)

static void a_slanted_pipe_in_metres_is_round(void **state) {
    (void)state;
    Laid laid = lay("{'cylinder': {'from': [1, 1, 1], 'to': [1.002, 1.003, 1.006], 'radius': "
                    "0.002}, 'name': 'wall', 'sides': ['in', null, null]}",
                    1, "");
    const Mesh *mesh = mesh_of(&laid);
    assert_region("fluid", M_PI * 4e-6 * 0.007, 3e-4);
    assert_boundary("in", M_PI * 4e-6, 3e-4);
    assert_boundary("wall", M_PI * 4e-6 + M_PI * 0.004 * 0.007, 3e-4);
    fixture_clear(&laid);
}

// Steinmetz's solid gives the overlap of two pipes of one radius.
static void a_branch_does_not_block_its_mouth(void **state) {
    (void)state;
    Laid laid = lay(PIPE ", {'cylinder': {'from': [1.5, 0, 0], 'to': [1.5, 0, 1], 'radius': 0.5}, "
                         "'sides': ['wall', 'wall', 'side']}",
                    0.3, "");
    const Mesh *mesh = mesh_of(&laid);
    assert_region("fluid", M_PI - 1.0 / 3, 1e-3);
    assert_boundary("wall", 4 * M_PI - 2, 1e-3);
    assert_boundary("side", M_PI / 4, 3e-4);
    fixture_clear(&laid);
}

static void a_hole_halves_an_elastic_tube(void **state) {
    (void)state;
    Laid laid =
        lay("{'cylinder': {'from': [0, 0, 0], 'to': [3, 0, 0], 'radius': 0.6}, 'as': 'solid', "
            "'sides': ['clamp', null, 'clamp']}," PIPE
            ", {'box': {'from': [4, 1, 0], 'to': [-1, -1, -1]}, 'as': 'hole', 'name': 'mirror'}",
            0.3, SOLID);
    const Mesh *mesh = mesh_of(&laid);
    assert_region("solid", 1.5 * M_PI * 0.11, 3e-4);
    assert_region("fluid", 1.5 * M_PI * 0.25, 3e-4);
    assert_boundary("clamp", M_PI * 0.11, 3e-4);
    assert_boundary("wall", 1.5 * M_PI, 3e-4);
    assert_boundary("mirror", 3.6, 1e-12);
    fixture_clear(&laid);
}

static void a_box_names_its_sides_and_holds_a_ball_and_a_beam(void **state) {
    (void)state;
    Laid laid = lay(
        "{'box': {'from': [0, 0, 0], 'to': [3, 2, 1]}, 'sides': ['a', 'b', 'c', 'd', 'e', 'f']},"
        "{'sphere': {'center': [2, 1, 0.5], 'radius': 0.3}, 'as': 'hole', 'name': 'ball', 'size': "
        "0.12},"
        "{'box': {'from': [0.5, 0, 0], 'to': [1, 1, 0.4]}, 'as': 'solid', 'sides': [null, null, "
        "'root', null, null, null]}",
        0.6, SOLID);
    const Mesh *mesh = mesh_of(&laid);
    assert_region("solid", 0.2, 1e-12);
    assert_region("fluid", 5.8 - 0.036 * M_PI, 1e-4);
    assert_boundary("ball", 0.36 * M_PI, 2e-3);
    assert_boundary("root", 0.2, 1e-12);
    assert_boundary("c", 2.8, 1e-12);
    assert_boundary("e", 6, 1e-12);
    static const char *const names[] = {"a", "b", "c", "d", "e", "f"};
    for (int side = 0; side < 6; side++) {
        Point normal = side_normal(
            mesh,
            mesh_facet_from(mesh, fixture_group(mesh, GROUP_BOUNDARY, names[side])->members[0], 0));
        assert_near(normal.at[side / 2] / point_length(normal), side % 2 ? 1 : -1, 1e-12);
    }
    assert_in_range(fixture_group(mesh, GROUP_BOUNDARY, "ball")->member_count, 150, 260);
    fixture_clear(&laid);
}

static void a_zone_is_fine_all_over(void **state) {
    (void)state;
    static const char *const zones[] = {
        "'sphere': {'center': [0.5, 0.5, 0.5], 'radius': 0.4}",
        "'cylinder': {'from': [0.5, 0.5, 0.2], 'to': [0.5, 0.5, 0.8], 'radius': 0.35}"};
    for (size_t i = 0; i < sizeof zones / sizeof *zones; i++) {
        char *shapes = memory_format(CUBE ", {%s, 'size': 0.1}", zones[i]);
        Laid laid = lay(shapes, 1, "");
        const Mesh *mesh = mesh_of(&laid);
        int near_center = 0;
        for (int cell = 0; cell < mesh->cell_count; cell++)
            near_center += point_distance(cell_center(mesh, cell), (Point){{0.5, 0.5, 0.5}}) < 0.2;
        assert_in_range(near_center, 90, 200);
        fixture_clear(&laid);
        free(shapes);
    }
}

// The radius is 0.375 - 0.125 cos(pi x) for |x| < 1, and 0.5 as far as |x| = 2.
static char *stenosis(const char *key, bool smooth) {
    enum { SIDES = 80 };
    char *text = NULL;
    size_t size;
    FILE *out = open_memstream(&text, &size);
    fprintf(out, "{'name': 'wall', 'smooth': %s, '%s': [[2, 0.5], [2, 0], [-2, 0], [-2, 0.5]",
            smooth ? "true" : "false", key);
    for (int i = 0; i <= SIDES; i++)
        fprintf(out, ", [%.17g, %.17g]", 2.0 * i / SIDES - 1,
                0.375 + 0.125 * cos(2 * M_PI * i / SIDES));
    fputs("]}", out);
    fclose(out);
    return text;
}

static void a_smooth_outline_needs_no_cell_for_each_corner(void **state) {
    (void)state;
    char *shapes[] = {stenosis("polygon", false), stenosis("polygon", true),
                      stenosis("revolve", true)};
    Laid rough = lay(shapes[0], 0.25, ""), smooth = lay(shapes[1], 0.25, ""),
         round = lay(shapes[2], 0.25, "");
    const Mesh *mesh = mesh_of(&smooth);
    assert_region("fluid", 1.75, 1e-4);
    assert_near(fixture_measure(mesh, GROUP_BOUNDARY, "wall"),
                fixture_measure(mesh_of(&rough), GROUP_BOUNDARY, "wall"), 1e-3);
    assert_true(3 * mesh->cell_count < rough.domain->mesh->cell_count);
    mesh = mesh_of(&round);
    assert_region("fluid", M_PI * (0.5 + 2 * 0.375 * 0.375 + 0.125 * 0.125), 5e-4);
    assert_int_equal(fixture_group(mesh, GROUP_BOUNDARY, "wall")->member_count,
                     round.domain->boundaries[0].count);
    assert_true(mesh->cell_count < 3000);
    fixture_clear(&rough);
    fixture_clear(&smooth);
    fixture_clear(&round);
    for (int i = 0; i < 3; i++)
        free(shapes[i]);
}

static void what_cannot_be_meshed_is_refused(void **state) {
    (void)state;
    static const struct {
        const char *shapes;
        double size;
        const char *more, *pointer, *words;
    } cases[] = {
        {CUBE, 0.005, "", "/mesh/size", "tetrahedra, and the limit"},
        {CUBE ", {'sphere': {'center': [0, 0, 0], 'radius': 3}, 'as': 'hole'}", 1, "",
         "/mesh/geometry", "no fluid is left"},
        {CUBE ", {'sphere': {'center': [0, 0, 0], 'radius': 1e-6}}", 1, "", "/mesh/geometry/1",
         "remove the sphere"},
        {CUBE ", {'box': {'from': [0, 0, 0], 'to': [1, 1, 1e-7]}}", 1, "", "/mesh/geometry/1",
         "too thin"},
        {"{'revolve': [[0, 0], [1, 1], [1, 0], [0, 1]]}", 1, "", "/mesh/geometry/0", "crosses"},
        {"{'revolve': [[0, 0], [3, 0], [3, 0.53], [0, 0.53]], 'as': 'solid'}," PIPE, 0.3, SOLID,
         "/mesh/size", "the solid is too thin"},
    };
    for (size_t i = 0; i < sizeof cases / sizeof *cases; i++) {
        Laid laid = lay(cases[i].shapes, cases[i].size, cases[i].more);
        assert_fault(&laid.faults, cases[i].pointer, cases[i].words);
        fixture_clear(&laid);
    }
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_slanted_pipe_in_metres_is_round),
        cmocka_unit_test(a_branch_does_not_block_its_mouth),
        cmocka_unit_test(a_hole_halves_an_elastic_tube),
        cmocka_unit_test(a_box_names_its_sides_and_holds_a_ball_and_a_beam),
        cmocka_unit_test(a_zone_is_fine_all_over),
        cmocka_unit_test(a_smooth_outline_needs_no_cell_for_each_corner),
        cmocka_unit_test(what_cannot_be_meshed_is_refused),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
