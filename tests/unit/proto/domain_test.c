// Laying a spec on its mesh: regions, boundaries, monitors and probes.
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "proto/base/memory.h"
#include "proto/mesh/cell.h"
#include "tests/unit/proto/mesh_fixtures.h"

// Three unit squares in a row, cut along their diagonals:   5 - 6 - 7 - 8
// "fluid" is the first two, and "solid" the last.            1 - 2 - 3 - 4
#define STRIP_NODES "1 0 0 0\n2 1 0 0\n3 2 0 0\n4 3 0 0\n5 0 1 0\n6 1 1 0\n7 2 1 0\n8 3 1 0\n"
static const char STRIP[] =
    "$MeshFormat\n2.2 0 8\n$EndMeshFormat\n$PhysicalNames\n14\n"
    "1 1 \"inlet\"\n1 2 \"all\"\n1 3 \"a/b~c\"\n1 4 \"interface\"\n1 5 \"clamp\"\n1 6 \"zigzag\"\n"
    "1 7 \"empty\"\n1 8 \"ring\"\n1 9 \"twice\"\n1 10 \"twice\"\n"
    "2 1 \"fluid\"\n2 2 \"solid\"\n2 3 \"everything\"\n2 4 \"right\"\n$EndPhysicalNames\n"
    "$Nodes\n8\n" STRIP_NODES "$EndNodes\n$Elements\n36\n"
    "1 2 1 1 1 2 6\n1 2 1 1 1 6 5\n1 2 1 1 2 3 7\n1 2 1 1 2 7 6\n1 2 1 2 3 4 8\n1 2 1 2 3 8 7\n"
    "1 2 1 3 1 2 6\n1 2 1 3 1 6 5\n1 2 1 3 2 3 7\n1 2 1 3 2 7 6\n1 2 1 3 3 4 8\n1 2 1 3 3 8 7\n"
    "1 2 1 4 2 3 7\n1 2 1 4 2 7 6\n1 2 1 4 3 4 8\n1 2 1 4 3 8 7\n"
    "1 1 1 1 1 5\n1 1 1 3 1 2\n1 1 1 3 1 5\n1 1 1 4 3 7\n1 1 1 5 4 8\n"
    "1 1 1 2 1 2\n1 1 1 2 2 3\n1 1 1 2 3 4\n1 1 1 2 4 8\n"
    "1 1 1 2 8 7\n1 1 1 2 7 6\n1 1 1 2 6 5\n1 1 1 2 5 1\n"
    "1 1 1 6 6 1\n1 1 1 6 6 2\n1 1 1 6 2 7\n1 1 1 9 5 6\n1 1 1 10 6 7\n1 1 1 8 2 6\n1 1 1 8 2 6\n"
    "$EndElements\n";

#define STILL "{'velocity': [0, 0]}"
#define REST "'rest': {'where': 'elsewhere', 'velocity': [0, 0]}"
#define CLOSED "'boundaries': {" REST "}"
#define SOLID_IN(region)                                                                           \
    "'solid': {'region': '" region "', 'model': 'linear', 'density': 1, 'lambda': 1, 'mu': 1},"
#define SOLID SOLID_IN("solid")
#define WINDKESSEL                                                                                 \
    "'windkessel': {'proximal_resistance': 1, 'distal_resistance': 1, 'capacitance': 1}"

static Laid lay(const char *msh, const char *members) {
    Laid laid = fixture_lay(msh, members);
    assert_no_faults(&laid.faults);
    return laid;
}

static void assert_facet_counts(const char *members, int first, int second) {
    Laid laid = lay(STRIP, members);
    assert_int_equal(laid.domain->boundaries[0].count, first);
    assert_int_equal(laid.domain->boundaries[1].count, second);
    fixture_clear(&laid);
}

static void assert_normals_sum_to(const Laid *laid, int monitor, double x, double y) {
    const Mesh *mesh = laid->domain->mesh;
    const Facets *facets = &laid->domain->monitors[monitor].facets;
    for (const Facet *facet = facets->items; facet < facets->items + facets->count; facet++) {
        assert_false(laid->domain->solid[facet->cell]);
        const double *a = mesh_node(mesh, mesh_side_node(mesh, *facet, 0));
        const double *b = mesh_node(mesh, mesh_side_node(mesh, *facet, 1));
        x -= b[1] - a[1];
        y -= a[0] - b[0];
    }
    assert_near(hypot(x, y), 0, 1e-12);
}

static void unknowns_are_counted_as_the_reference_does(void **state) {
    (void)state;
    static const struct {
        const char *name, *mesh;
        long unknowns;
    } cases[] = {{"cfd-300", "step-coarse", 3743},
                 {"cfd-300", "step", 27864},
                 {"fsi-h2", "leaflets-coarse", 9515},
                 {"fsi-h2", "leaflets", 68041}};
    for (size_t i = 0; i < sizeof cases / sizeof *cases; i++) {
        char *members = memory_format("'case': '%s', 'mesh': {'file': 'tests/data/meshes/%s.msh'}",
                                      cases[i].name, cases[i].mesh);
        Laid laid = lay(NULL, members);
        assert_int_equal(laid.domain->unknowns, cases[i].unknowns);
        fixture_clear(&laid);
        free(members);
    }
}

static void the_inner_region_keeps_its_cells(void **state) {
    (void)state;
    static const char *const ways[] = {
        SOLID CLOSED, SOLID_IN("2") "'fluid': {'region': '1'}," CLOSED,
        SOLID "'fluid': {'region': 'everything'}," CLOSED,
        SOLID_IN("everything") "'fluid': {'region': 'fluid'}," CLOSED};
    for (size_t i = 0; i < sizeof ways / sizeof *ways; i++) {
        Laid laid = lay(STRIP, ways[i]);
        for (int cell = 0; cell < 6; cell++)
            assert_int_equal(laid.domain->solid[cell], cell >= 4);
        fixture_clear(&laid);
    }
}

static void each_edge_gets_one_condition(void **state) {
    (void)state;
    assert_facet_counts("'boundaries': {'all': " STILL ", 'inlet': {'pressure': 1}}", 7, 1);
    assert_facet_counts("'boundaries': {'1': {'pressure': 1}, '2': " STILL "}", 1, 7);
    assert_facet_counts("'boundaries': {" REST ", 'twice': {'pressure': 1}}", 6, 2);
    assert_facet_counts("'boundaries': {'a/b~c': {'pressure': 2}, 'low': {'where': 'y == 0', "
                        "'pressure': 2.0}," REST "}",
                        2, 2);
    assert_facet_counts("'mesh': {'scale': 10, 'refine': 1}, 'boundaries': {'near': {'where': "
                        "'x < 6', 'pressure': 1}," REST "}",
                        4, 12);
    assert_facet_counts(SOLID "'boundaries': {'inlet': " STILL
                              ", 'outlet': {'where': 'elsewhere'," WINDKESSEL "}}",
                        1, 4);
    assert_facet_counts(SOLID "'boundaries': {'wet': {'where': 'x <= 2', 'pressure': 0}, "
                              "'interface': " STILL "}",
                        5, 1);
}

static void monitors_see_their_edges_from_the_fluid(void **state) {
    (void)state;
    Laid laid =
        lay(STRIP, SOLID "'mesh': {'refine': 1}, 'boundaries': {'all': " STILL
                         ", 'inlet': {'pressure': 1}, 'twice': " STILL "}, 'monitors': {"
                         "'a': {'force': ['all']}, 'b': {'force': ['interface', 'clamp', '4']},"
                         "'c': {'flow_rate': 'zigzag'}, 'd': {'flow_rate': 'inlet'}}");
    assert_int_equal(laid.domain->monitors[0].facets.count, 8);
    assert_normals_sum_to(&laid, 0, 0, 0);
    assert_normals_sum_to(&laid, 1, 1, 0);
    assert_normals_sum_to(&laid, 2, 1, -2);
    assert_normals_sum_to(&laid, 3, -1, 0);
    fixture_clear(&laid);
}

static void a_wall_inside_the_fluid_has_two_banks(void **state) {
    (void)state;
    Laid laid = lay(STRIP, "'mesh': {'refine': 1}, 'boundaries': {'zigzag': " STILL "," REST "},"
                           "'monitors': {'a': {'force': ['zigzag']}}");
    assert_well_formed(laid.domain->mesh);
    // Three middles and two ends get one more vertex each, and two bends on the rim two more.
    assert_int_equal(laid.domain->mesh->vertex_count, 21 + 5 + 4);
    assert_int_equal(laid.domain->boundaries[0].count, 12);
    assert_int_equal(laid.domain->boundaries[1].count, 16);
    assert_normals_sum_to(&laid, 0, 0, 0);
    fixture_clear(&laid);
}

static void a_closed_section_faces_outwards(void **state) {
    (void)state;
    Laid laid = lay(NULL, "'mesh': {'size': 0.5, 'geometry': [{'circle': {'center': [0, 0], "
                          "'radius': 2}}, {'circle': {'center': [0, 0], 'radius': 1}, 'name': "
                          "'ring'}]}," CLOSED ", 'monitors': {'q': {'flow_rate': 'ring'}}");
    const Facets *facets = &laid.domain->monitors[0].facets;
    assert_true(facets->count >= 16);
    for (int i = 0; i < facets->count; i++) {
        Point center = cell_center(laid.domain->mesh, facets->items[i].cell);
        assert_true(hypot(center.at[0], center.at[1]) < 1);
    }
    fixture_clear(&laid);
}

static Laid probe(const char *msh, double x, double y) {
    char *members = memory_format(CLOSED ", 'monitors': {'p': {'probe': 'pressure', 'at': "
                                         "[%.17g, %.17g]}}",
                                  x, y);
    Laid laid = fixture_lay(msh, members);
    free(members);
    return laid;
}

static void assert_probe_lands(const char *msh, double x, double y, double tolerance) {
    Laid laid = probe(msh, x, y);
    assert_no_faults(&laid.faults);
    const MonitorSite *site = &laid.domain->monitors[0];
    Point point = cell_point(laid.domain->mesh, site->cell, point_of(site->reference, 2));
    const double *at = point.at;
    assert_near(hypot(at[0] - x, at[1] - y), 0, tolerance);
    assert_true(site->reference[0] >= 0 && site->reference[1] >= 0 &&
                site->reference[0] + site->reference[1] <= 1 + 1e-15);
    fixture_clear(&laid);
}

static void probes_on_a_curved_wall_are_found(void **state) {
    (void)state;
#define DISC "SetFactory(\"OpenCASCADE\"); Disk(1) = {0, 0, 0, 1}; Mesh.MeshSizeMax = 0.4;\n"
    size_t size;
    char *straight = fixture_gmsh(DISC, &size);
    char *curved = fixture_gmsh(DISC "Mesh.ElementOrder = 2;\n", &size);
    for (int i = 0; i < 40; i++) {
        assert_probe_lands(curved, 0.995 * cos(i), 0.995 * sin(i), 1e-14);
        assert_probe_lands(curved, cos(i), sin(i), 1e-4);
        assert_probe_lands(straight, cos(i), sin(i), 0.02);
        Laid outside = probe(straight, 1.05 * cos(i), 1.05 * sin(i));
        assert_fault(&outside.faults, "/monitors/p/at", "outside the mesh");
        fixture_clear(&outside);
    }
    free(straight);
    free(curved);
}

static void what_does_not_fit_the_mesh_is_explained(void **state) {
    (void)state;
    static const char *const cases[][3] = {
        {"'mesh': {'refine': 10}," CLOSED, "/mesh/refine", "gives 6291456, and the limit"},
        {"'mesh': {'scale': 1e-200}," CLOSED, "/mesh/scale", "3e-200 across"},
        {"'fluid': {'region': 'fluids'}," CLOSED, "/fluid/region", "did you mean \"fluid\""},
        {"'fluid': {'region': 'fluid'}," CLOSED, "/fluid/region", "2 triangles, such as"},
        {SOLID_IN("right") "'fluid': {'region': 'fluid'}," CLOSED, "/solid/region", "share 2"},
        {SOLID_IN("everything") CLOSED, "/solid/region", "leaves no fluid"},
        {"'boundaries': {'inlte': " STILL "}", "/boundaries/inlte", "it has \"inlet\", \"all\""},
        {"'fluid': {'region': 'x'}, 'boundaries': {'solid': " STILL "}", "/boundaries/solid",
         "that is a region"},
        {"'boundaries': {'empty': " STILL "}", "/boundaries/empty", "holds no edge"},
        {"'boundaries': {'inlet': " STILL "}", "/boundaries",
         "7 of its outer edges, such as the one from (0, 0) to (1, 0); give one to \"all\""},
        {"'boundaries': {'w': {'where': 'x > 3', 'pressure': 0}}", "/boundaries/w/where",
         "x from 0 to 3"},
        {"'boundaries': {'w': {'where': 'sqrt(-1 - x)', 'pressure': 0}}", "/boundaries/w/where",
         "no outer edge"},
        {"'boundaries': {'w': {'where': 'x == 0', 'pressure': 0}, 'inlet': " STILL "}",
         "/boundaries/inlet", "different conditions"},
        {"'boundaries': {'a/b~c': " STILL ", 'w': {'where': 'y == 0', 'pressure': 0}}",
         "/boundaries/w", "on the edge at (0.5, 0)"},
        {"'boundaries': {'zigzag': {'pressure': 0}}", "/boundaries/zigzag", "inside the domain"},
        {SOLID "'boundaries': {'clamp': {" WINDKESSEL "}}", "/boundaries/clamp",
         "belongs to the solid"},
        {SOLID "'boundaries': {'a/b~c': {'displacement': [0, 0]}}", "/boundaries/a~1b~0c",
         "belongs to the fluid"},
        {"'boundaries': {'all': " STILL ", 'w': {'where': 'elsewhere', " WINDKESSEL "}}",
         "/boundaries/w", "no edge for this Windkessel"},
        {CLOSED ", 'monitors': {'q': {'flow_rate': 'rests'}}", "/monitors/q/flow_rate",
         "did you mean \"rest\""},
        {SOLID CLOSED ", 'monitors': {'f': {'force': ['clamp']}}", "/monitors/f/force",
         "fluid beside it"},
        {SOLID CLOSED ", 'monitors': {'p': {'probe': 'pressure', 'at': [2.5, 0.5]}}",
         "/monitors/p/at", "inside the solid"},
        {CLOSED ", 'monitors': {'p': {'probe': 'velocity', 'at': [1.5, 1.01]}}", "/monitors/p/at",
         "x from 0 to 3 and y from 0 to 1"},
    };
    for (size_t i = 0; i < sizeof cases / sizeof *cases; i++) {
        Laid laid = fixture_lay(STRIP, cases[i][0]);
        assert_fault(&laid.faults, cases[i][1], cases[i][2]);
        fixture_clear(&laid);
    }
}

static void assert_unassigned(const char *members, const char *names) {
    Laid laid = lay(STRIP, members);
    const Warnings *warnings = &laid.domain->warnings;
    assert_int_equal(warnings->count, names != NULL);
    assert_true(!names || strstr(warnings->items[0].message, names));
    fixture_clear(&laid);
}

static void a_group_without_a_material_is_named(void **state) {
    (void)state;
    assert_unassigned(CLOSED, "regions \"solid\" and \"right\", so");
    assert_unassigned(SOLID CLOSED, NULL);
    assert_unassigned("'fluid': {'region': 'everything'}," CLOSED, NULL);
}

static void assert_described(const char *inflow, double speed, double reynolds) {
    char *members = memory_format("'mesh': {'scale': 2}, 'fluid': {'region': 'everything', "
                                  "'kinematic_viscosity': 0.5}, 'time': {'end': 10}, 'boundaries': "
                                  "{'inlet': {'velocity': %s}, " REST "}",
                                  inflow);
    Laid laid = lay(STRIP, members);
    json_t *facts = domain_describe(laid.domain, laid.spec);
    const json_t *extent = json_object_get(facts, "extent"),
                 *re = json_object_get(facts, "reynolds");
    assert_near(json_number_value(json_array_get(extent, 0)), 6, 0);
    assert_near(json_number_value(json_array_get(extent, 1)), 2, 0);
    assert_near(json_number_value(json_object_get(facts, "max_speed")), speed, 1e-9 * speed);
    assert_near(json_number_value(re), reynolds, 1e-9 * reynolds);
    assert_int_equal(json_is_null(re), speed == 0);
    assert_int_equal(laid.domain->warnings.count, reynolds > 1e5);
    json_decref(facts);
    fixture_clear(&laid);
    free(members);
}

static void the_fastest_moment_gives_the_reynolds_number(void **state) {
    (void)state;
    assert_described("[0, 0]", 0, 0);
    assert_described("[3, -4]", 5, 20);
    assert_described("['y*(2 - y)*t', null]", 10, 40);
    assert_described("['7*y*(2 - y)*exp(-((t - 8.123)/0.01)^2)', 0]", 7, 28);
    assert_described("['1e5*sin(2*pi*t)', 0]", 1e5, 4e5);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(unknowns_are_counted_as_the_reference_does),
        cmocka_unit_test(the_inner_region_keeps_its_cells),
        cmocka_unit_test(each_edge_gets_one_condition),
        cmocka_unit_test(monitors_see_their_edges_from_the_fluid),
        cmocka_unit_test(a_wall_inside_the_fluid_has_two_banks),
        cmocka_unit_test(a_closed_section_faces_outwards),
        cmocka_unit_test(probes_on_a_curved_wall_are_found),
        cmocka_unit_test(what_does_not_fit_the_mesh_is_explained),
        cmocka_unit_test(a_group_without_a_material_is_named),
        cmocka_unit_test(the_fastest_moment_gives_the_reynolds_number),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
