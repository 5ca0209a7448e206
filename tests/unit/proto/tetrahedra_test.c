// Tetrahedra, from the file to the domain.
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "proto/base/memory.h"
#include "proto/gmsh/msh.h"
#include "proto/gmsh/read.h"
#include "proto/mesh/cell.h"
#include "proto/mesh/topology.h"
#include "proto/mesh/transform.h"
#include "tests/unit/proto/mesh_fixtures.h"

#define OCC "SetFactory(\"OpenCASCADE\"); Mesh.MeshSizeFromPoints = 0; Mesh.MeshSizeMax = 0.5;"
#define PIPE                                                                                       \
    OCC "Cylinder(1) = {0, 0, 0, 2, 0, 0, 1}; Physical Surface(\"wall\") = {1};"                   \
        "Physical Surface(\"outlet\") = {2}; Physical Surface(7) = {3};"                           \
        "Physical Curve(\"wall\") = {1}; Physical Volume(\"fluid\") = {1}; Physical Volume(7) = "  \
        "{1};"
#define CURVED "Mesh.ElementOrder = 2;"
#define CUBE OCC "Box(1) = {0, 0, 0, 1, 1, 1};"
#define FUSE "BooleanFragments{Volume{:}; Delete;}{}"
#define CLOSED_WITH(named)                                                                         \
    "'boundaries': {" named "'rest': {'where': 'elsewhere', 'velocity': [0, 0, 0]}}"
#define CLOSED CLOSED_WITH("")
#define HEAD "$MeshFormat\n2.2 0 8\n$EndMeshFormat\n"

static Mesh *mesh_of(const char *script) {
    size_t size;
    Diagnostics faults = {0};
    char *line = memory_format("%s\n", script), *bytes = fixture_gmsh(line, &size);
    Mesh *mesh = mesh_parse(bytes, size, &faults);
    assert_no_faults(&faults);
    assert_well_formed(mesh);
    free(bytes);
    free(line);
    return mesh;
}

static void assert_same_groups(const Mesh *mesh, const Mesh *other, double tolerance) {
    assert_int_equal(mesh->group_count, other->group_count);
    for (const MeshGroup *g = other->groups; g < other->groups + other->group_count; g++)
        assert_near(fixture_measure(mesh, g->kind, g->name),
                    fixture_measure(other, g->kind, g->name), tolerance);
}

static void every_way_of_saving_gives_the_same_mesh(void **state) {
    (void)state;
    static const char *const ways[] = {
        PIPE CURVED "Mesh.Binary = 1; Mesh.SaveParametric = 1; Mesh.SaveAll = 1;",
        PIPE CURVED "Mesh.MshFileVersion = 2.2; Mesh.SaveParametric = 1;",
        PIPE CURVED "Mesh.MshFileVersion = 2.2; Mesh.Binary = 1;",
        PIPE CURVED "Mesh.MshFileVersion = 4.0;",
        PIPE CURVED "Mesh.NbPartitions = 3; Mesh.PartitionCreateGhostCells = 1;"};
    Mesh *plain = mesh_of(PIPE CURVED);
    assert_int_equal(plain->dimension, 3);
    assert_near(fixture_measure(plain, GROUP_REGION, "fluid"), 2 * M_PI, 2e-3);
    assert_near(fixture_measure(plain, GROUP_BOUNDARY, "wall"), 4 * M_PI, 2e-3);
    assert_near(fixture_measure(plain, GROUP_BOUNDARY, "7"), M_PI, 1e-3);
    for (size_t i = 0; i < sizeof ways / sizeof *ways; i++) {
        Mesh *mesh = mesh_of(ways[i]);
        assert_int_equal(mesh->node_count, plain->node_count);
        assert_same_groups(mesh, plain, 1e-6);
        mesh_free(mesh);
    }
    size_t size;
    char *text = msh_format(plain, &size);
    Mesh *again = mesh_parse(text, size, &(Diagnostics){0});
    assert_memory_equal(again->coordinates, plain->coordinates,
                        plain->node_count * sizeof(double[3]));
    mesh_free(again);
    mesh_free(plain);
    free(text);
}

static void a_mirrored_cell_keeps_its_curved_edges(void **state) {
    (void)state;
    static const char text[] = HEAD
        "$Nodes\n10\n1 0 0 0\n2 0 1 0\n3 1 0 0\n4 0 0 1\n5 -0.1 0.5 0\n6 0.5 0.5 0\n7 0.5 0 0\n"
        "8 0 0 0.5\n9 0.6 0 0.6\n10 0 0.5 0.5\n$EndNodes\n$Elements\n1\n1 11 0 1 2 3 4 5 6 7 8 9 "
        "10\n$EndElements\n";
    Mesh *mesh = mesh_parse(text, strlen(text), &(Diagnostics){0});
    assert_well_formed(mesh);
    assert_near(point_distance(cell_point(mesh, 0, (Point){{0.5, 0, 0.5}}), (Point){{0.6, 0, 0.6}}),
                0, 1e-15);
    assert_near(point_distance(cell_point(mesh, 0, (Point){{0, 0.5, 0}}), (Point){{-0.1, 0.5, 0}}),
                0, 1e-15);
    mesh_free(mesh);
}

static void dividing_keeps_the_curved_shape(void **state) {
    (void)state;
    Mesh *coarse = mesh_of(PIPE CURVED), *fine = mesh_refine(coarse);
    assert_int_equal(fine->cell_count, 8 * coarse->cell_count);
    assert_well_formed(fine);
    assert_same_groups(fine, coarse, 1e-6);
    bool *chosen = memory_array(coarse->cell_count, sizeof *chosen);
    for (int cell = 0; cell < coarse->cell_count; cell += 2)
        chosen[cell] = true;
    int *parents;
    Mesh *split = mesh_split_cells(coarse, chosen, &parents);
    assert_well_formed(split);
    assert_same_groups(split, coarse, 1e-6);
    assert_memory_equal(parents, ((int[]){0, 0, 0, 0, 1, 2}), sizeof(int[6]));
    free(parents);
    free(chosen);
    mesh_free(split);
    mesh_free(fine);
    mesh_free(coarse);
}

static double least_determinant(const Mesh *mesh) {
    enum { STEPS = 16 };
    double least = INFINITY;
    for (int i = 0; i <= STEPS; i++)
        for (int j = 0; i + j <= STEPS; j++)
            for (int k = 0; i + j + k <= STEPS; k++) {
                Point at = point_scaled((Point){{i, j, k}}, 1.0 / STEPS), slopes[3];
                for (int axis = 0; axis < 3; axis++) {
                    Point step = reference_node(mesh_simplex(mesh), axis + 1);
                    slopes[axis] = point_minus(cell_point(mesh, 0, point_along(at, 0.5, step)),
                                               cell_point(mesh, 0, point_along(at, -0.5, step)));
                }
                least = fmin(least, point_determinant(slopes[0], slopes[1], slopes[2]));
            }
    return least;
}

static void validity_agrees_with_sampling(void **state) {
    (void)state;
    Mesh *mesh = mesh_create(3, MAX_CELL_NODES, 1);
    unsigned short seed[3] = {1, 2, 3};
    int verdicts[2] = {0};
    for (int trial = 0; trial < 150; trial++) {
        for (int node = 0; node < MAX_CELL_NODES; node++) {
            Point push = {{erand48(seed) - 0.5, erand48(seed) - 0.5, erand48(seed) - 0.5}};
            mesh_cell(mesh, 0)[node] = node;
            mesh_move_node(
                mesh, node,
                point_along(reference_node(mesh_simplex(mesh), node), node < 4 ? 0 : 0.35, push));
        }
        bool valid = cell_is_valid(mesh, 0);
        double least = least_determinant(mesh);
        assert_true(valid ? least > 0 : least < 0.02);
        verdicts[valid]++;
    }
    assert_true(verdicts[0] > 20 && verdicts[1] > 20);
    mesh_free(mesh);
}

static Laid lay(const char *script, const char *members) {
    size_t size;
    char *line = memory_format("%s\n", script), *msh = fixture_gmsh(line, &size);
    Laid laid = fixture_lay(msh, members);
    free(msh);
    free(line);
    return laid;
}

static Point normals_of(const Laid *laid, Facets facets) {
    Point sum = {0};
    for (int i = 0; i < facets.count; i++)
        sum = point_along(sum, 1, side_normal(laid->domain->mesh, facets.items[i]));
    return sum;
}

static void formulas_pick_faces_and_probes_find_cells(void **state) {
    (void)state;
    Laid laid = lay(PIPE, "'mesh': {'scale': 2}," CLOSED_WITH(
                              "'in': {'where': 'x < 1e-9 && z > -9', 'velocity': ['1 "
                              "+ z', 0, 0]},") ", 'monitors': {'u': {'probe': "
                                               "'velocity', 'at': [1, 0.5, -0.7]},"
                                               "'p': {'probe': 'pressure', 'at': "
                                               "[1.7, 1.2, 1.6]}, 'f': {'force': "
                                               "'in'}}");
    assert_no_faults(&laid.faults);
    const Domain *domain = laid.domain;
    const Mesh *mesh = domain->mesh;
    assert_int_equal(domain->unknowns, 3 * mesh->node_count + mesh->vertex_count);
    assert_near(normals_of(&laid, domain->boundaries[0]).at[0],
                -fixture_measure(mesh, GROUP_BOUNDARY, "7"), 1e-12);
    assert_near(domain->max_speed, 3, 1e-9);
    for (int m = 0; m < 2; m++) {
        const MonitorSite *site = &domain->monitors[m];
        Point found = cell_point(mesh, site->cell, point_of(site->reference, 3));
        assert_near(point_distance(found, point_of(laid.spec->monitors[m].at, 3)), 0,
                    m ? 0.07 : 1e-12);
    }
    for (int m = 0; m < 3; m++)
        assert_int_equal(domain->monitors[m].components, m == 1 ? 1 : 3);
    fixture_clear(&laid);
}

static void what_does_not_suit_the_mesh_is_refused(void **state) {
    (void)state;
    static const char *const cases[][4] = {
        {PIPE, "'boundaries': {'wall': {'velocity': [0, 0]}}", "/boundaries/wall/velocity",
         "the mesh is 3D, but this has two components"},
        {PIPE, CLOSED ", 'monitors': {'p': {'probe': 'pressure', 'at': [1, 0]}}", "/monitors/p/at",
         "[x, y, z]"},
        {PIPE, CLOSED ", 'monitors': {'p': {'probe': 'pressure', 'at': [1, 0.9, 0.9]}}",
         "/monitors/p/at", "(1, 0.9, 0.9) is outside the mesh"},
        {PIPE, "'mesh': {'axisymmetric': true}," CLOSED, "/mesh/axisymmetric", "the mesh is 3D"},
        {PIPE, "'mesh': {'refine': 5}," CLOSED, "/mesh/refine", "tetrahedra 5 times"},
        {PIPE, "'boundaries': {'wall': {'velocity': [0, 0, 0]}}", "/boundaries", "outer faces"},
        {OCC "Disk(1) = {0, 0, 0, 1};", CLOSED, "/boundaries/rest/velocity", "the mesh is 2D"},
        {OCC "Disk(1) = {0, 0, 0, 1};", "'initial': {'velocity': ['z', 0]}", "/initial/velocity/0",
         "uses z"},
        {CUBE "Physical Surface(1) = {1:6};", CLOSED, "/mesh", "add a Physical Volume"},
        {CUBE "Box(2) = {1, 0.2, 0.1, 1, 1, 1};", CLOSED, "/mesh", "two volumes touch at (1, "},
        {CUBE "Box(2) = {0.6, 0.2, 0.1, 1, 1, 1};", CLOSED, "/mesh", "two volumes overlap"},
        {CUBE "Box(2) = {0.4, 0.4, 0.4, 0.1, 0.1, 0.1};", CLOSED, "/mesh", "two volumes overlap"},
        {CUBE "Box(2) = {1, 1, 1, 1, 1, 1};", CLOSED, "/mesh", "at the point (1, 1, 1) without"},
        {CUBE "Box(2) = {1, 1, 0, 1, 1, 1};" FUSE, CLOSED, "/mesh", "or along a line"},
        {CUBE
         "Box(2) = {1, 0, 0, 1, 1, 1}; Physical Volume(1) = {1}; Physical Volume(\"solid\") = {2};",
         "'solid': {'density': 1, 'lambda': 1, 'mu': 1}," CLOSED, "/mesh", "fluid and solid touch"},
    };
    for (size_t i = 0; i < sizeof cases / sizeof *cases; i++) {
        Laid laid = lay(cases[i][0], cases[i][1]);
        assert_fault(&laid.faults, cases[i][2], cases[i][3]);
        fixture_clear(&laid);
    }
}

#define PARTED                                                                                     \
    CUBE "Box(2) = {0, 1, 0, 1, 1, 1}; Box(3) = {0.3, 0.2, 0.3, 0.4, 0.4, 0.4};" FUSE              \
         "Physical Volume(1) = Volume{:};"                                                         \
         "Physical Surface(\"across\") = Surface In BoundingBox{-1, 0.9, -1, 2, 1.1, 2};"          \
         "Physical Surface(\"around\") = Surface In BoundingBox{0.1, 0.1, 0.1, 0.9, 0.9, 0.9};"

static void sections_have_one_normal(void **state) {
    (void)state;
    Laid laid = lay(PARTED, CLOSED
                    ", 'monitors': {'a': {'flow_rate': 'across'}, 'b': {'flow_rate': 'around'}}");
    assert_no_faults(&laid.faults);
    assert_near(
        point_distance(normals_of(&laid, laid.domain->monitors[0].facets), (Point){{0, 1, 0}}), 0,
        1e-12);
    Facets closed = laid.domain->monitors[1].facets;
    double volume = 0;
    for (int i = 0; i < closed.count; i++)
        volume += point_dot(side_normal(laid.domain->mesh, closed.items[i]),
                            side_center(laid.domain->mesh, closed.items[i])) /
                  3;
    assert_near(volume, 0.064, 1e-12);
    fixture_clear(&laid);
}

static void a_wall_inside_the_fluid_is_cut_open(void **state) {
    (void)state;
    Laid laid = lay(PARTED, CLOSED_WITH("'across': {'velocity': [0, 0, 0]},"));
    assert_no_faults(&laid.faults);
    const Mesh *mesh = laid.domain->mesh;
    assert_well_formed(mesh);
    assert_near(fixture_measure(mesh, GROUP_BOUNDARY, "across"), 2, 1e-12);
    unsigned char *sides = memory_array(mesh->vertex_count, 1);
    for (int cell = 0; cell < mesh->cell_count; cell++)
        for (int k = 0; k < MAX_CELL_VERTICES; k++)
            assert_int_not_equal(
                sides[mesh_cell(mesh, cell)[k]] |= cell_center(mesh, cell).at[1] < 1 ? 1 : 2, 3);
    free(sides);
    fixture_clear(&laid);
}

static void a_slit_is_told_from_nodes_that_were_never_merged(void **state) {
    (void)state;
    static const char apart[] = HEAD "$Nodes\n8\n1 0 0 0\n2 1 0 0\n3 0 1 0\n4 0 0 1\n5 0 0 0\n6 1 "
                                     "0 0\n7 0 1 0\n8 0 0 -1\n$EndNodes\n"
                                     "$Elements\n2\n1 4 0 1 2 3 4\n2 4 0 5 6 7 8\n$EndElements\n";
    Laid unmerged = fixture_lay(apart, CLOSED);
    assert_fault(&unmerged.faults, "/mesh", "duplicate nodes of its own");
    Laid slit = lay(
        CUBE "Disk(7) = {0.5, 0.5, 0.5, 0.3}; Surface{7} In Volume{1}; Physical Surface(7) = {7};"
             "Physical Volume(1) = {1}; Mesh 3; Plugin(Crack).Dimension = 2; "
             "Plugin(Crack).PhysicalGroup = 7; Plugin(Crack).Run;",
        CLOSED);
    assert_no_faults(&slit.faults);
    assert_int_equal(slit.domain->warnings.count, 0);
    fixture_clear(&unmerged);
    fixture_clear(&slit);
}

// A cube of five tetrahedra, four of which fill a corner each.
static void only_cells_with_a_loose_pressure_are_split(void **state) {
    (void)state;
    static const char five[] =
        HEAD "$Nodes\n9\n1 0 0 0\n2 1 0 0\n3 0 1 0\n4 1 1 0\n5 0 0 1\n6 1 0 1\n7 0 1 1\n8 1 1 1\n9 "
             "0.5 0.5 0.5\n$EndNodes\n"
             "$Elements\n8\n1 4 0 1 2 3 5\n2 4 0 4 2 3 8\n3 4 0 6 2 5 8\n4 4 0 7 3 5 8\n"
             "5 4 0 9 2 3 5\n6 4 0 9 2 3 8\n7 4 0 9 2 5 8\n8 4 0 9 3 5 8\n$EndElements\n";
    Laid closed = fixture_lay(five, CLOSED);
    Laid open = fixture_lay(five, CLOSED_WITH("'top': {'where': 'z > 0.9', 'pressure': 0},"));
    assert_no_faults(&closed.faults);
    assert_well_formed(closed.domain->mesh);
    assert_int_equal(closed.domain->mesh->vertex_count, 9 + 4);
    assert_int_equal(closed.domain->boundaries[0].count, 12);
    assert_int_equal(open.domain->mesh->vertex_count, 9 + 2);
    Mesh *as_saved = mesh_of(CUBE);
    Laid usual = lay(CUBE, CLOSED);
    assert_int_equal(usual.domain->mesh->cell_count, as_saved->cell_count);
    mesh_free(as_saved);
    fixture_clear(&usual);
    fixture_clear(&open);
    fixture_clear(&closed);
}

static void a_spec_may_keep_its_own_z(void **state) {
    (void)state;
    static const char *const specs[] = {
        "'parameters': {'z': 3}," CLOSED_WITH("'7': {'velocity': ['z + 0*x', 0, 0]},"),
        "'waveforms': {'z': {'t': [0, 1], 'values': [3, 3]}}," CLOSED_WITH(
            "'7': {'velocity': ['z(t)', 0, 0]},")};
    for (int i = 0; i < 2; i++) {
        Laid laid = lay(PIPE, specs[i]);
        assert_no_faults(&laid.faults);
        assert_near(laid.domain->max_speed, 3, 1e-14);
        assert_string_equal(laid.domain->warnings.items[0].code, "z_is_hidden");
        fixture_clear(&laid);
    }
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(every_way_of_saving_gives_the_same_mesh),
        cmocka_unit_test(a_mirrored_cell_keeps_its_curved_edges),
        cmocka_unit_test(dividing_keeps_the_curved_shape),
        cmocka_unit_test(validity_agrees_with_sampling),
        cmocka_unit_test(formulas_pick_faces_and_probes_find_cells),
        cmocka_unit_test(what_does_not_suit_the_mesh_is_refused),
        cmocka_unit_test(sections_have_one_normal),
        cmocka_unit_test(a_wall_inside_the_fluid_is_cut_open),
        cmocka_unit_test(a_slit_is_told_from_nodes_that_were_never_merged),
        cmocka_unit_test(only_cells_with_a_loose_pressure_are_split),
        cmocka_unit_test(a_spec_may_keep_its_own_z),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
