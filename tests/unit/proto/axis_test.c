// The axis of an axisymmetric job.
#include <stdlib.h>

#include "proto/base/memory.h"
#include "tests/unit/proto/mesh_fixtures.h"

// A square of fluid and one of solid, whose lower side is at the given y.
static Laid lay(double y, const char *members) {
    char *msh = memory_format("$MeshFormat\n2.2 0 8\n$EndMeshFormat\n$PhysicalNames\n2\n1 1 "
                              "\"axis\"\n2 2 \"solid\"\n$EndPhysicalNames\n"
                              "$Nodes\n6\n1 0 %g 0\n2 1 %g 0\n3 2 %g 0\n4 0 1 0\n5 1 1 0\n6 2 1 "
                              "0\n$EndNodes\n$Elements\n6\n"
                              "1 1 1 1 1 2\n2 1 1 1 2 3\n3 2 1 1 1 2 5\n4 2 1 1 1 5 4\n5 2 1 2 2 3 "
                              "6\n6 2 1 2 2 6 5\n$EndElements\n",
                              y, y, y);
    char *all = memory_format("'mesh': {'axisymmetric': true, 'refine': 1}, 'solid': {'density': "
                              "1, 'lambda': 1, 'mu': 1}, %s",
                              members);
    Laid laid = fixture_lay(msh, all);
    free(all);
    free(msh);
    return laid;
}

#define WITH(named) "'boundaries': {" named "'rest': {'where': 'elsewhere', 'velocity': [0, 0]}}"

static void the_axis_is_found_and_left_alone(void **state) {
    (void)state;
    static const double misses[] = {0, -1e-16, 3e-8};
    for (size_t i = 0; i < sizeof misses / sizeof *misses; i++) {
        Laid laid = lay(misses[i], WITH(""));
        assert_no_faults(&laid.faults);
        assert_int_equal(laid.domain->axis.count, 4);
        assert_int_equal(laid.domain->boundaries[0].count, 8);
        assert_near(mesh_box(laid.domain->mesh).low[1], 0, 0);
        assert_int_equal(laid.domain->warnings.count, 0);
        fixture_clear(&laid);
    }
}

static void the_axis_may_be_named(void **state) {
    (void)state;
    static const char *const specs[] = {WITH("'axis': {'velocity': [null, 0]},"),
                                        WITH("'axis': {'slip': true},"),
                                        "'boundaries': {'off': {'where': 'y > 0.9', 'pressure': "
                                        "0}, 'in': {'where': 'x < 0.1', 'pressure': 1}}"};
    for (size_t i = 0; i < sizeof specs / sizeof *specs; i++) {
        Laid laid = lay(0, specs[i]);
        assert_no_faults(&laid.faults);
        assert_int_equal(laid.domain->axis.count, 4);
        fixture_clear(&laid);
    }
}

static void nonsense_on_the_axis_is_refused(void **state) {
    (void)state;
    static const char *const cases[][3] = {
        {WITH("'axis': {'velocity': [0, 0]},"), "/boundaries/axis", "lies on the axis"},
        {WITH("'axis': {'velocity': [null, 1]},"), "/boundaries/axis", "lies on the axis"},
        {WITH("'axis': {'pressure': 0},"), "/boundaries/axis", "lies on the axis"},
        {WITH("") ", 'monitors': {'p': {'mean_pressure': 'axis'}}", "/monitors/p/mean_pressure",
         "no area"}};
    for (size_t i = 0; i < sizeof cases / sizeof *cases; i++) {
        Laid laid = lay(0, cases[i][0]);
        assert_fault(&laid.faults, cases[i][1], cases[i][2]);
        fixture_clear(&laid);
    }
}

static void a_mesh_off_the_axis_is_noticed(void **state) {
    (void)state;
    Laid below = lay(-0.5, WITH("")), near = lay(1e-5, WITH("")), annulus = lay(0.5, WITH(""));
    assert_fault(&below.faults, "/mesh/axisymmetric", "y from -0.5 to 1");
    assert_string_equal(near.domain->warnings.items[0].code, "axis_missed");
    assert_int_equal(annulus.domain->axis.count + annulus.domain->warnings.count, 0);
    fixture_clear(&below);
    fixture_clear(&near);
    fixture_clear(&annulus);
}

static void a_shape_does_not_give_its_name_to_the_axis(void **state) {
    (void)state;
    Laid laid =
        fixture_lay(NULL, "'mesh': {'axisymmetric': true, 'size': 1, 'geometry': [{'polygon': [[0, "
                          "0], [3, 0], [3, 1], [0, 1]], 'name': 'wall'}]},"
                          "'boundaries': {'wall': {'velocity': [0, 0]}}");
    assert_no_faults(&laid.faults);
    assert_near(fixture_measure(laid.domain->mesh, GROUP_BOUNDARY, "wall"), 5, 1e-12);
    fixture_clear(&laid);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(the_axis_is_found_and_left_alone),
        cmocka_unit_test(the_axis_may_be_named),
        cmocka_unit_test(a_shape_does_not_give_its_name_to_the_axis),
        cmocka_unit_test(nonsense_on_the_axis_is_refused),
        cmocka_unit_test(a_mesh_off_the_axis_is_noticed),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
