// Meshing polygons and circles with the real Gmsh.
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "proto/base/memory.h"
#include "proto/gmsh/gmsh.h"
#include "proto/gmsh/sizing.h"
#include "proto/mesh/cell.h"
#include "tests/unit/proto/mesh_fixtures.h"

#define SQUARE "{'polygon': [[0, 0], [1, 0], [1, 1], [0, 1]], 'name': 'wall'}"
#define CHANNEL "{'polygon': [[0, 0], [2.5, 0], [2.5, 0.41], [0, 0.41]], 'name': 'wall'}"
#define CYLINDER                                                                                   \
    "{'circle': {'center': [0.2, 0.2], 'radius': 0.05}, 'as': 'hole', 'name': 'cylinder', "        \
    "'size': 0.008}"
#define SOLID                                                                                      \
    ", 'solid': {'region': 'solid', 'model': 'linear', 'density': 1, 'lambda': 1, 'mu': 1}"

static Laid lay(const char *shapes, double size, const char *more) {
    char *members =
        memory_format("'mesh': {'geometry': [%s], 'size': %.17g}, 'boundaries': {'rest': "
                      "{'where': 'elsewhere', 'velocity': [0, 0]}}%s",
                      shapes, size, more);
    Laid laid = fixture_lay(NULL, members);
    free(members);
    return laid;
}

static const Mesh *mesh_of(const Laid *laid) {
    assert_no_faults(&laid->faults);
    const Mesh *mesh = laid->domain->mesh;
    assert_well_formed(mesh);
    // The limit on a mesh's size rests on this estimate, which counts holes as filled.
    assert_in_range(lround(100 * sizing_cell_estimate(&laid->spec->mesh) / mesh->cell_count), 80,
                    300);
    return mesh;
}

// The mean side of the cell at a point.
static double size_at(const Mesh *mesh, double x, double y) {
    int cell = 0;
    while (cell_locate(mesh, cell, (Point){{x, y}}, &(Point){0}) > 0)
        cell++;
    double sum = 0;
    for (int k = 0; k < 3; k++) {
        const double *a = mesh_node(mesh, mesh_cell(mesh, cell)[k]);
        const double *b = mesh_node(mesh, mesh_cell(mesh, cell)[(k + 1) % 3]);
        sum += hypot(b[0] - a[0], b[1] - a[1]);
    }
    return sum / 3;
}

static void the_cylinder_is_curved_graded_and_repeatable(void **state) {
    (void)state;
    const char *probe = ", 'monitors': {'p': {'probe': 'pressure', 'at': [0.15, 0.2]}}";
    Laid laid = lay(CHANNEL "," CYLINDER, 0.08, probe), again = lay(CHANNEL "," CYLINDER, 0.08, "");
    const Mesh *mesh = mesh_of(&laid);
    assert_near(fixture_measure(mesh, GROUP_REGION, "fluid"), 2.5 * 0.41 - M_PI * 0.0025, 2e-8);
    assert_near(fixture_measure(mesh, GROUP_BOUNDARY, "cylinder"), M_PI * 0.1, 5e-7);
    assert_near(fixture_measure(mesh, GROUP_BOUNDARY, "wall"), 5.82, 1e-13);
    assert_int_equal(fixture_group(mesh, GROUP_BOUNDARY, "cylinder")->member_count, 40);
    assert_near(size_at(mesh, 0.35, 0.2), 0.008 + 0.3 * 0.1, 0.012);
    assert_near(size_at(mesh, 2, 0.2), 0.08, 0.015);
    assert_int_equal(mesh_of(&again)->node_count, mesh->node_count);
    assert_memory_equal(again.domain->mesh->coordinates, mesh->coordinates,
                        mesh->node_count * sizeof(double[2]));
    fixture_clear(&laid);
    fixture_clear(&again);
}

static void the_cylinder_covers_the_root_of_the_flag(void **state) {
    (void)state;
    Laid laid = lay(CHANNEL ", {'polygon': [[0.2, 0.19], [0.6, 0.19], [0.6, 0.21], [0.2, 0.21]], "
                            "'as': 'solid', 'name': 'flag', 'size': 0.01}," CYLINDER,
                    0.08, SOLID ", 'monitors': {'f': {'force': ['cylinder', 'flag']}}");
    const Mesh *mesh = mesh_of(&laid);
    double root = sqrt(0.0025 - 0.0001), covered = 0.01 * root + 0.0025 * asin(0.2);
    assert_near(fixture_measure(mesh, GROUP_REGION, "solid"), 0.4 * 0.02 - covered, 1e-9);
    assert_near(fixture_measure(mesh, GROUP_BOUNDARY, "flag"), 2 * (0.4 - root) + 0.02, 1e-12);
    assert_near(fixture_measure(mesh, GROUP_BOUNDARY, "cylinder"), M_PI * 0.1, 5e-7);
    int clamped = 4, named = fixture_group(mesh, GROUP_BOUNDARY, "flag")->member_count +
                             fixture_group(mesh, GROUP_BOUNDARY, "cylinder")->member_count;
    assert_int_equal(laid.domain->monitors[0].facets.count, named - clamped);
    fixture_clear(&laid);
}

static void the_step_and_the_leaflets_are_meshed(void **state) {
    (void)state;
    Laid step = fixture_lay(NULL, "'case': 'cfd-300'"),
         valve = fixture_lay(NULL, "'case': 'fsi-h2'");
    assert_near(fixture_measure(mesh_of(&step), GROUP_REGION, "fluid"), 82, 1e-10);
    assert_near(fixture_measure(mesh_of(&valve), GROUP_BOUNDARY, "clamp"), 0.4, 1e-12);
    assert_near(fixture_measure(mesh_of(&valve), GROUP_BOUNDARY, "wall"), 19.6, 1e-12);
    fixture_clear(&step);
    fixture_clear(&valve);
}

static void fluid_inside_fluid_refines_and_names_a_section(void **state) {
    (void)state;
    Laid laid = lay(SQUARE ", {'polygon': [[0, 0], [0.4, 0], [0.4, 1], [0, 1]], 'size': 0.03,"
                           "'sides': [null, 'cut', null, null]}",
                    0.2, "");
    const Mesh *mesh = mesh_of(&laid);
    assert_near(size_at(mesh, 0.2, 0.5), 0.03, 0.005);
    assert_true(size_at(mesh, 0.95, 0.5) > 0.12);
    assert_near(fixture_measure(mesh, GROUP_BOUNDARY, "wall"), 4, 1e-13);
    assert_near(fixture_measure(mesh, GROUP_BOUNDARY, "cut"), 1, 1e-13);
    fixture_clear(&laid);
}

static void overlapping_fluids_join_without_a_wall(void **state) {
    (void)state;
    Laid laid = lay("{'circle': {'center': [1, 0.5], 'radius': 0.25}, 'name': 'wall'}," SQUARE
                    ", {'polygon': [[-1, 0.4], [-1, 0.6], [0.5, 0.6], [0.5, 0.4]],"
                    "'sides': ['inlet', 'wall', 'wall', 'wall']}",
                    0.1, "");
    assert_near(fixture_measure(mesh_of(&laid), GROUP_REGION, "fluid"), 1.2 + M_PI / 32, 1e-5);
    assert_near(fixture_measure(mesh_of(&laid), GROUP_BOUNDARY, "wall"), 5.3 + M_PI / 4, 1e-4);
    fixture_clear(&laid);
}

static void later_shapes_cover_earlier_ones(void **state) {
    (void)state;
    Laid laid =
        lay("{'circle': {'center': [0.5, 0.5], 'radius': 0.1}, 'name': 'gone'}," SQUARE
            ", {'polygon': [[0, 0], [0.3, 0], [0.3, 0.2], [0, 0.2]], 'as': 'hole', 'name': 'step'},"
            "{'polygon': [[0.6, -1], [0.7, -1], [0.7, 2], [0.6, 2]], 'as': 'hole'},"
            "{'circle': {'center': [0.3, 0.6], 'radius': 0.2}, 'as': 'hole'},"
            "{'circle': {'center': [0.3, 0.6], 'radius': 0.1}, 'name': 'Exit; // island'}",
            0.1, "");
    const Mesh *mesh = mesh_of(&laid);
    assert_near(fixture_measure(mesh, GROUP_REGION, "fluid"), 0.84 - 0.03 * M_PI, 1e-5);
    assert_near(fixture_measure(mesh, GROUP_BOUNDARY, "step"), 0.5, 1e-13);
    assert_near(fixture_measure(mesh, GROUP_BOUNDARY, "wall"), 3.3, 1e-13);
    assert_near(fixture_measure(mesh, GROUP_BOUNDARY, "Exit; // island"), 0.2 * M_PI, 1e-4);
    assert_int_equal(mesh->group_count, 4);
    fixture_clear(&laid);
}

static void a_circle_may_touch_or_graze_a_wall(void **state) {
    (void)state;
    Laid laid = lay(SQUARE ", {'circle': {'center': [0.3, 0.2], 'radius': 0.2}, 'as': 'hole'},"
                           "{'circle': {'center': [0.67, 0.799], 'radius': 0.2}, 'as': 'hole'}",
                    0.15, "");
    assert_near(fixture_measure(mesh_of(&laid), GROUP_REGION, "fluid"), 1 - 0.08 * M_PI, 1e-3);
    fixture_clear(&laid);
}

static void micrometres_in_metres_are_meshed(void **state) {
    (void)state;
    Laid laid = lay("{'polygon': [[0, 0], [3e-7, 0], [3e-7, 1e-7], [0, 1e-7]]},"
                    "{'circle': {'center': [1e-7, 5e-8], 'radius': 1e-8}, 'as': 'hole'}",
                    3e-8, "");
    assert_near(1e14 * fixture_measure(mesh_of(&laid), GROUP_REGION, "fluid"), 3 - 0.01 * M_PI,
                1e-5);
    assert_near(mesh_box(mesh_of(&laid)).high[0], 3e-7, 0);
    fixture_clear(&laid);
}

static void impossible_geometries_are_explained(void **state) {
    (void)state;
    static const char *const cases[][3] = {
        {"{'polygon': [[0, 0], [1, 1], [1, 0], [0, 1]]}", "/mesh/geometry/0", "crosses"},
        {SQUARE ", {'polygon': [[0, 0], [1, 0], [2, 0]]}", "/mesh/geometry/1", "touches itself"},
        {"{'polygon': [[0, 0], [1, 0], [1, 1e-9], [0, 1]]}", "/mesh/geometry/0", "twice in a row"},
        {SQUARE ", {'circle': {'center': [0, 0], 'radius': 1e-9}}", "/mesh/geometry/1",
         "too small"},
        {"{'circle': {'center': [1e9, 0], 'radius': 1}}", "/mesh/geometry/0", "out of range"},
        {SQUARE ", {'circle': {'center': [0, 0], 'radius': 2}, 'as': 'hole'}", "/mesh/geometry",
         "no fluid is left"},
        {"{'circle': {'center': [0, 0], 'radius': 200}}", "/mesh/size", "the limit is 2000000"},
        {"{'circle': {'center': [0, 0], 'radius': 1}, 'size': 1e-7}", "/mesh/size", "the limit"},
    };
    for (size_t i = 0; i < sizeof cases / sizeof *cases; i++) {
        Laid laid = lay(cases[i][0], 0.2, "");
        assert_fault(&laid.faults, cases[i][1], cases[i][2]);
        fixture_clear(&laid);
    }
}

static void a_slow_failing_or_missing_gmsh_is_reported(void **state) {
    (void)state;
    Diagnostics faults = {0};
    size_t size;
    atomic_bool unwanted = true;
    assert_null(gmsh_run("Sleep 60;\n", 60, &unwanted, &size, &faults));
    assert_fault(&faults, "/mesh/geometry", "given up");
    assert_null(gmsh_run("Sleep 60;\n", 1, NULL, &size, &faults));
    assert_fault(&faults, "/mesh/geometry", "limit of 1 s");
    assert_null(
        gmsh_run("Curve Loop(1) = {7}; Plane Surface(1) = {1};\n", 60, NULL, &size, &faults));
    assert_fault(&faults, "/mesh/geometry", "could not mesh the geometry (Unknown");
    const char *path = getenv("PATH");
    char *saved = memory_text(path ? path : "/usr/bin");
    setenv("PATH", "/nonexistent", 1);
    assert_null(gmsh_run("", 60, NULL, &size, &faults));
    setenv("PATH", saved, 1);
    assert_fault(&faults, "/mesh/geometry", "apt install gmsh");
    free(saved);
    diagnostics_clear(&faults);
}

static void a_hole_excuses_only_what_it_parts(void **state) {
    (void)state;
#define HOLE(radius) ", {'circle': {'center': [0.5, 0.5], 'radius': " #radius "}, 'as': 'hole'}"
    Laid pinched = lay(SQUARE ", {'polygon': [[1, 1], [2, 1], [2, 2]]}" HOLE(0.2), 0.5, "");
    Laid apart =
        lay(SQUARE ", {'polygon': [[1.00001, 0], [2, 0], [1.00001, 1]]}" HOLE(0.2), 0.5, "");
    Laid parted = lay(SQUARE HOLE(0.5), 0.5, "");
    assert_fault(&pinched.faults, "/mesh", "touch only at the point (1, 1)");
    assert_fault(&apart.faults, "/mesh", "without sharing nodes");
    assert_no_faults(&parted.faults);
    fixture_clear(&pinched);
    fixture_clear(&apart);
    fixture_clear(&parted);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(the_cylinder_is_curved_graded_and_repeatable),
        cmocka_unit_test(the_cylinder_covers_the_root_of_the_flag),
        cmocka_unit_test(the_step_and_the_leaflets_are_meshed),
        cmocka_unit_test(fluid_inside_fluid_refines_and_names_a_section),
        cmocka_unit_test(overlapping_fluids_join_without_a_wall),
        cmocka_unit_test(a_hole_excuses_only_what_it_parts),
        cmocka_unit_test(later_shapes_cover_earlier_ones),
        cmocka_unit_test(a_circle_may_touch_or_graze_a_wall),
        cmocka_unit_test(micrometres_in_metres_are_meshed),
        cmocka_unit_test(impossible_geometries_are_explained),
        cmocka_unit_test(a_slow_failing_or_missing_gmsh_is_reported),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
