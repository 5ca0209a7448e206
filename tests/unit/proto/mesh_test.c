// Reading Gmsh files: every way of saving one, and what is said of those that cannot be used.
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "proto/base/memory.h"
#include "proto/gmsh/read.h"
#include "proto/mesh/transform.h"
#include "tests/unit/proto/mesh_fixtures.h"

// A quarter of the unit disc. Its curves and its surface are each in two groups.
#define QUARTER                                                                                    \
    "Point(1) = {0, 0, 0}; Point(2) = {1, 0, 0}; Point(3) = {0, 1, 0}; Point(4) = {5, 5, 0};"      \
    "Line(1) = {1, 2}; Circle(2) = {2, 1, 3}; Line(3) = {3, 1};"                                   \
    "Curve Loop(1) = {1, 2, 3}; Plane Surface(1) = {1}; Mesh.MeshSizeMax = 0.3;"                   \
    "Physical Curve(\"rim: all of it\") = {1, -2, 3}; Physical Curve(\"disc\") = {2};"             \
    "Physical Curve(77) = {3}; Physical Point(\"far\") = {4};"                                     \
    "Physical Surface(\"disc\") = {1}; Physical Surface(900) = {1};\n"

#define HEAD "$MeshFormat\n2.2 0 8\n$EndMeshFormat\n"
#define NODES "$Nodes\n4\n1 0 0 0\n2 1 0 0\n3 1 1 0\n4 0 1 0\n$EndNodes\n"
#define CELLS "$Elements\n2\n1 2 2 1 1 1 2 3\n2 2 2 1 1 1 3 4\n$EndElements\n"
#define ONE_CELL(type, nodes) "$Elements\n1\n1 " type " 0 " nodes "\n$EndElements\n"
#define CURVED(middles)                                                                            \
    HEAD "$Nodes\n6\n1 0 0 0\n2 1 0 0\n3 0 1 0\n" middles "$EndNodes\n" ONE_CELL("9", "1 2 3 4 5 " \
                                                                                      "6")

static Mesh *parse(const char *bytes, size_t size) {
    Diagnostics faults = {0};
    Mesh *mesh = mesh_parse(bytes, size, &faults);
    assert_no_faults(&faults);
    assert_well_formed(mesh);
    return mesh;
}

static Mesh *parse_text(const char *text) {
    return parse(text, strlen(text));
}

static char *save_quarter(const char *options, size_t *size) {
    char *script = memory_format("%s%s\n", QUARTER, options), *bytes = fixture_gmsh(script, size);
    free(script);
    return bytes;
}

static Mesh *quarter(const char *options) {
    size_t size;
    char *bytes = save_quarter(options, &size);
    Mesh *mesh = parse(bytes, size);
    free(bytes);
    return mesh;
}

static void assert_refused(const char *bytes, size_t size, const char *words) {
    Diagnostics faults = {0};
    char *exact = memcpy(memory_array(size, 1), bytes, size); // so that an overrun is seen
    assert_null(mesh_parse(exact, size, &faults));
    assert_int_equal(faults.count, 1);
    assert_fault(&faults, "/mesh", words);
    diagnostics_clear(&faults);
    free(exact);
}

static void every_way_of_saving_gives_the_same_mesh(void **state) {
    (void)state;
#define SECOND_ORDER "Mesh.ElementOrder = 2;"
    static const char *const ways[] = {
        SECOND_ORDER "Mesh.Binary = 1;",
        SECOND_ORDER "Mesh.MshFileVersion = 2.2;",
        SECOND_ORDER "Mesh.MshFileVersion = 2.2; Mesh.Binary = 1;",
        SECOND_ORDER "Mesh.MshFileVersion = 4.0;",
        SECOND_ORDER "Mesh.SaveParametric = 1; Mesh.SaveAll = 1;",
        SECOND_ORDER "Mesh.SaveParametric = 1; Mesh.MshFileVersion = 2.2;",
        SECOND_ORDER "Mesh.SaveParametric = 1; Mesh.MshFileVersion = 2.2; Mesh.Binary = 1;",
        SECOND_ORDER "Mesh.NbPartitions = 3; Mesh.PartitionCreateGhostCells = 1;",
        SECOND_ORDER "Mesh.NbPartitions = 3; Mesh.Binary = 1;",
        SECOND_ORDER "Mesh.NbPartitions = 3; Mesh.MshFileVersion = 2.2;",
        SECOND_ORDER "ReverseMesh Surface{1}; Mesh.FirstNodeTag = 5000;"};
    Mesh *plain = quarter(SECOND_ORDER);
    assert_near(fixture_measure(plain, GROUP_REGION, "disc"), M_PI / 4, 1e-5);
    assert_near(fixture_measure(plain, GROUP_BOUNDARY, "disc"), M_PI / 2, 2e-5);
    assert_near(fixture_measure(plain, GROUP_BOUNDARY, "rim: all of it"), 2 + M_PI / 2, 2e-5);
    assert_near(fixture_measure(plain, GROUP_BOUNDARY, "77"), 1, 1e-14);
    assert_int_equal(fixture_group(plain, GROUP_REGION, "900")->member_count, plain->cell_count);
    for (size_t i = 0; i < sizeof ways / sizeof *ways; i++) {
        print_message("%s\n", ways[i]);
        Mesh *mesh = quarter(ways[i]);
        assert_int_equal(mesh->node_count, plain->node_count);
        for (const MeshGroup *g = plain->groups; g < plain->groups + plain->group_count; g++)
            assert_near(fixture_measure(mesh, g->kind, g->name),
                        fixture_measure(plain, g->kind, g->name), 1e-13);
        mesh_free(mesh);
    }
    mesh_free(plain);
}

static void a_file_cut_anywhere_says_so(void **state) {
    (void)state;
    static const char *const ways[] = {"", "Mesh.Binary = 1;", "Mesh.MshFileVersion = 2.2;",
                                       "Mesh.MshFileVersion = 2.2; Mesh.Binary = 1;"};
    for (size_t i = 0; i < sizeof ways / sizeof *ways; i++) {
        size_t size;
        char *bytes = save_quarter(ways[i], &size);
        for (size_t length = strlen("$MeshFormat"); length < size - 1; length++)
            assert_refused(bytes, length, "cut off");
        free(bytes);
    }
}

static void an_edited_file_is_read(void **state) {
    (void)state;
    Mesh *mesh = parse_text(
        "\xef\xbb\xbf$Comments\r\n$Nodes\r\n$EndComments\r\n$MeshFormat\r\n2.2 0 8\r\n"
        "$EndMeshFormat\r\n\r\n$PhysicalNames\r\n2\r\n1 5 \"entr\xe9"
        "e\" \r\n2 5 \"\xc3\xa9tang\"\r\n"
        "$EndPhysicalNames\r\n$Nodes\r\n5\r\n2000000000 1 1 7\r\n30 0 0 7\r\n8 nan 9 9\r\n"
        "41 1.0e0 0 7\r\n7\t0 1 7\r\n$EndNodes\r\n$Elements\r\n4\r\n9 2 2 5 1 30 41 2000000000\r\n"
        "3 2 2 5 1 30 7 2000000000\r\n4 1 2 5 1 7 30\r\n5 1 2 5 1 7 8\r\n$EndElements\r\n" HEAD
        "$NodeData\r\n1\r\n$EndNodeData");
    assert_int_equal(mesh->vertex_count, 4);
    assert_near(fixture_measure(mesh, GROUP_REGION, "étang"), 1, 1e-15);
    assert_near(fixture_measure(mesh, GROUP_BOUNDARY, "entrée"), 1, 1e-15);
    mesh_free(mesh);
}

static void the_other_byte_order_is_read(void **state) {
    (void)state;
#define WORD(byte) "\0\0\0" byte
#define ZERO "\0\0\0\0\0\0\0\0"
#define TWO "\x40\0\0\0\0\0\0\0"
    static const char file[] =
        "$MeshFormat\n2.2 1 8\n" WORD("\1") "\n$EndMeshFormat\n$Nodes\n3\n" WORD("\1")
            ZERO ZERO ZERO WORD("\2") TWO ZERO ZERO WORD("\3") ZERO TWO ZERO
        "\n$EndNodes\n$Elements\n1\n" WORD("\2") WORD("\1") WORD("\1") WORD("\1") WORD("\7")
            WORD("\1") WORD("\2") WORD("\3") "\n$EndElements\n";
    Mesh *mesh = parse(file, sizeof file - 1);
    assert_near(fixture_measure(mesh, GROUP_REGION, "7"), 2, 1e-15);
    mesh_free(mesh);
}

static void unusable_files_get_advice(void **state) {
    (void)state;
    static const char *const files[][2] = {
        {"", "empty"},
        {QUARTER, "run gmsh -2"},
        {"solid cube\n", "not a Gmsh mesh"},
        {"\x1f\x8b\x08", "compressed"},
        {"\xff\xfe$", "UTF-16"},
        {"$NOD\n", "format 1"},
        {"$MeshFormat\n5 0 8\n$EndMeshFormat\n", "format 5"},
        {HEAD NODES NODES CELLS, "two $Nodes sections"},
        {HEAD CELLS, "uses node 1,"},
        {HEAD NODES ONE_CELL("1", "1 2"), "add a Physical Surface"},
        {HEAD NODES ONE_CELL("3", "1 2 3 4"), "remove Recombine"},
        {HEAD NODES ONE_CELL("4", "1 2 3 4"), "has no volume"},
        {HEAD NODES ONE_CELL("21", "1 2 3 4"), "-order 2"},
        {HEAD NODES ONE_CELL("2", "1 2 5"), "uses node 5,"},
        {HEAD NODES ONE_CELL("2", "1 2 2"), "has no area"},
        {HEAD NODES ONE_CELL("2", "1 2 3 4"), "expected $EndElements at line 13"},
        {HEAD NODES "$Elements\n2\n1 2 0 1 2 3\n2 2 0 1 2 4\n$EndElements\n",
         "overlap at the edge through (0.5, 0)"},
        {HEAD "$Nodes\n18446744073709551\n$EndNodes\n", "cut off"},
        {HEAD "$Nodes\n1\n1 0,5 0 0\n$EndNodes\n", "expected a number at line 6"},
        {HEAD "$Nodes\n2\n1 0 0 0\n1 1 0 0\n$EndNodes\n", "node 1 twice"},
        {CURVED("4 0.5 0 0\n5 0.5 nan 0\n6 0 0.5 0\n"), "node 5 has the coordinate nan"},
        {CURVED("4 0.5 0 0\n5 0.5 0.5 0.1\n6 0 0.5 0\n"), "not flat"},
        {CURVED("4 0.5 0.3 0\n5 0.5 0.5 0\n6 0 0.5 0\n"), "inside out"},
    };
    for (size_t i = 0; i < sizeof files / sizeof *files; i++)
        assert_refused(files[i][0], strlen(files[i][0]), files[i][1]);
}

// The least determinant of the map on a fine grid.
static double sampled_determinant(const double (*n)[2]) {
    enum { STEPS = 60 };
    double least = INFINITY;
    for (int i = 0; i <= STEPS; i++)
        for (int j = 0; i + j <= STEPS; j++) {
            double r = (double)i / STEPS, s = (double)j / STEPS, t = 1 - r - s, dr[2], ds[2];
            for (int k = 0; k < 2; k++) {
                dr[k] = (1 - 4 * t) * n[0][k] + (4 * r - 1) * n[1][k] + 4 * (t - r) * n[3][k] +
                        4 * s * (n[4][k] - n[5][k]);
                ds[k] = (1 - 4 * t) * n[0][k] + (4 * s - 1) * n[2][k] + 4 * (t - s) * n[5][k] +
                        4 * r * (n[4][k] - n[3][k]);
            }
            least = fmin(least, dr[0] * ds[1] - dr[1] * ds[0]);
        }
    return least;
}

static void a_curved_cell_is_refused_just_when_it_folds(void **state) {
    (void)state;
    unsigned short seed[3] = {1, 2, 3};
    for (int trial = 0; trial < 2000; trial++) {
        double n[6][2] = {{0, 0}, {1, 0}, {0, 1}, {0.5, 0}, {0.5, 0.5}, {0, 0.5}};
        for (int k = 6; k < 12; k++)
            n[k / 2][k % 2] += erand48(seed) - 0.5;
        char *text = memory_format(CURVED("4 %.17g %.17g 0\n5 %.17g %.17g 0\n6 %.17g %.17g 0\n"),
                                   n[3][0], n[3][1], n[4][0], n[4][1], n[5][0], n[5][1]);
        Diagnostics faults = {0};
        Mesh *mesh = mesh_parse(text, strlen(text), &faults);
        double least = sampled_determinant(n);
        assert_true(mesh ? least > 0 : least < 2e-3);
        mesh_free(mesh);
        diagnostics_clear(&faults);
        free(text);
    }
}

static void groups_cannot_outgrow_the_file(void **state) {
    (void)state;
    size_t size;
    char *bytes = fixture_gmsh(QUARTER "Mesh.MeshSizeMax = 0.1;\n"
                                       "For i In {1000:1200}\nPhysical Surface(i) = {1};\nEndFor\n",
                               &size);
    assert_refused(bytes, size, "too many physical groups");
    free(bytes);
}

static void refining_keeps_the_curves_and_the_groups(void **state) {
    (void)state;
    Mesh *coarse = quarter("Mesh.ElementOrder = 2;"), *fine = mesh_refine(coarse);
    assert_well_formed(fine);
    assert_int_equal(fine->cell_count, 4 * coarse->cell_count);
    assert_near(fixture_measure(fine, GROUP_REGION, "disc"),
                fixture_measure(coarse, GROUP_REGION, "disc"), 1e-14);
    assert_near(fixture_measure(fine, GROUP_BOUNDARY, "disc"),
                fixture_measure(coarse, GROUP_BOUNDARY, "disc"), 1e-8);
    mesh_scale(fine, 1e-3);
    assert_near(fixture_measure(fine, GROUP_REGION, "900"),
                1e-6 * fixture_measure(coarse, GROUP_REGION, "900"), 1e-20);
    const MeshGroup *straight = fixture_group(fine, GROUP_BOUNDARY, "77");
    for (int i = 0; i < straight->member_count; i++) {
        const int *ends = fine->edges[straight->members[i]].vertices;
        assert_near(mesh_node(fine, fine->vertex_count + straight->members[i])[1],
                    (mesh_node(fine, ends[0])[1] + mesh_node(fine, ends[1])[1]) / 2, 0);
    }
    mesh_free(fine);
    mesh_free(coarse);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(every_way_of_saving_gives_the_same_mesh),
        cmocka_unit_test(a_file_cut_anywhere_says_so),
        cmocka_unit_test(an_edited_file_is_read),
        cmocka_unit_test(the_other_byte_order_is_read),
        cmocka_unit_test(unusable_files_get_advice),
        cmocka_unit_test(a_curved_cell_is_refused_just_when_it_folds),
        cmocka_unit_test(groups_cannot_outgrow_the_file),
        cmocka_unit_test(refining_keeps_the_curves_and_the_groups),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
