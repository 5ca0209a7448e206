// Surfaces that are not joined, and the slits and dams that are meant.
#include <stdlib.h>

#include "proto/base/memory.h"
#include "proto/mesh/box_tree.h"
#include "tests/unit/proto/mesh_fixtures.h"

#define SQUARE "Rectangle(1) = {0, 0, 0, 1, 1};"
#define BESIDE SQUARE "Rectangle(2) = {1, 0, 0, 1, 1};"
#define FUSED "BooleanFragments{Surface{:}; Delete;}{}"
#define FINER "MeshSize{PointsOf{Surface{2};}} = 0.13;"
#define PLUGGED                                                                                    \
    SQUARE "Disk(2) = {0.5, 0.5, 0, 0.3}; BooleanDifference{Surface{1}; Delete;}{Surface{2};}"     \
           "Delete{Surface{2};} Disk(2) = {0.5, 0.5, 0, 0.3};" FINER
#define TWO_REGIONS "Physical Surface(1) = {1}; Physical Surface(2) = {2};"
#define ALL_FLUID "Physical Surface(1) = Surface{:};"
#define CRACK                                                                                      \
    SQUARE "Point(8) = {0.5, 0.2, 0}; Point(9) = {0.5, 0.8, 0}; Line(9) = {8, 9};"                 \
           "Curve{9} In Surface{1}; Physical Curve(7) = {9};" ALL_FLUID                            \
           "Mesh 2; Plugin(Crack).PhysicalGroup = 7; Plugin(Crack).Run;"

#define WALL(name) "'" name "': {'velocity': [0, 0]},"
#define WALLS(named) "'boundaries': {" named "'rest': {'where': 'elsewhere', 'velocity': [0, 0]}}"
#define CLOSED WALLS("")
#define WITH_SOLID "'solid': {'region': '2', 'density': 1, 'lambda': 1, 'mu': 1}," CLOSED

static Laid lay_script(const char *shapes, const char *members) {
    size_t size;
    char *script =
        memory_format("SetFactory(\"OpenCASCADE\"); Mesh.MeshSizeMax = 0.25; %s\n", shapes);
    char *msh = fixture_gmsh(script, &size);
    Laid laid = fixture_lay(msh, members);
    free(msh);
    free(script);
    return laid;
}

static void surfaces_that_are_not_joined_are_refused(void **state) {
    (void)state;
    static const char *const cases[][3] = {
        {BESIDE, CLOSED, "two surfaces touch at (1, "},
        {BESIDE FINER, CLOSED, "two surfaces touch at (1, "},
        {SQUARE "Rectangle(2) = {1.00001, 0.3, 0, 1, 0.1};", CLOSED, "two surfaces touch at (1"},
        {BESIDE TWO_REGIONS, WITH_SOLID, "fluid and solid touch at (1, "},
        {PLUGGED, CLOSED, "without sharing nodes"},
        {PLUGGED TWO_REGIONS "Mesh.ElementOrder = 2;", WITH_SOLID, "fluid and solid touch"},
        {SQUARE "Rectangle(2) = {0.4, 0.4, 0, 0.01, 0.01};" TWO_REGIONS, WITH_SOLID,
         "overlap at (0.4"},
        {SQUARE "Rectangle(2) = {0, 0, 0, 1, 1};", CLOSED, "overlap at"},
        {SQUARE "Rectangle(2) = {1, 1, 0, 1, 1};", CLOSED, "the point (1, 1) without sharing"},
        {SQUARE "Disk(2) = {-1, 0.4, 0, 1};", CLOSED, "the point (0, 0.4) without sharing"},
        {SQUARE "Rectangle(2) = {1, 1, 0, 1, 1};" FUSED, CLOSED, "only at the point (1, 1)"},
        // A ring that is fused at one end only.
        {SQUARE "Rectangle(2) = {0.3, 0.3, 0, 0.7, 0.4}; BooleanDifference{Surface{1}; Delete;}"
                "{Surface{2}; Delete;} Rectangle(3) = {0.8, 0.3, 0, 0.2, 0.2};" FUSED
                "Rectangle(9) = {0.8, 0.5, 0, 0.2, 0.2};",
         CLOSED, "two surfaces touch at"},
    };
    for (size_t i = 0; i < sizeof cases / sizeof *cases; i++) {
        Laid laid = lay_script(cases[i][0], cases[i][1]);
        assert_fault(&laid.faults, "/mesh", cases[i][2]);
        assert_fault(&laid.faults, "/mesh", "BooleanFragments");
        assert_int_equal(laid.faults.count, 1);
        fixture_clear(&laid);
    }
}

static void what_is_meant_runs(void **state) {
    (void)state;
    static const struct {
        const char *shapes, *members;
        size_t warnings;
    } cases[] = {
        {BESIDE FUSED, CLOSED, 0},
        {SQUARE "Rectangle(2) = {1.002, 0, 0, 1, 1};", CLOSED, 0},
        {SQUARE "Rectangle(2) = {0.2, 0.5, 0, 0.6, 1e-5}; BooleanDifference{Surface{1}; Delete;}"
                "{Surface{2}; Delete;}",
         CLOSED, 0},
        {CRACK, CLOSED, 0},
        {CRACK, WALLS(WALL("7")), 0},
        {BESIDE ALL_FLUID "Physical Curve(7) = {2, 8};", WALLS(WALL("7")), 0},
        {BESIDE, WALLS("'slit': {'where': 'abs(x - 1) < 1e-9', 'velocity': [0, 0]},"), 0},
        {BESIDE ALL_FLUID "Physical Curve(7) = Curve{:};", WALLS(WALL("7")), 1},
        {SQUARE "Rectangle(2) = {1, 1, 0, 1, 1};" FUSED,
         WALLS("'level': {'where': 'abs(y - 1) < 1e-9', 'velocity': [0, 0]},"), 0},
    };
    for (size_t i = 0; i < sizeof cases / sizeof *cases; i++) {
        Laid laid = lay_script(cases[i].shapes, cases[i].members);
        assert_no_faults(&laid.faults);
        assert_int_equal(laid.domain->warnings.count, cases[i].warnings);
        fixture_clear(&laid);
    }
}

static void unmerged_nodes_are_named(void **state) {
    (void)state;
    Laid laid = fixture_lay("$MeshFormat\n2.2 0 8\n$EndMeshFormat\n$Nodes\n6\n1 0 0 0\n2 1 0 0\n"
                            "3 1 1 0\n4 0 0 0\n5 1 1 0\n6 0 1 0\n$EndNodes\n$Elements\n2\n"
                            "1 2 0 1 2 3\n2 2 0 4 5 6\n$EndElements\n",
                            CLOSED);
    assert_fault(&laid.faults, "/mesh", "(0.5, 0.5): each has duplicate nodes");
    fixture_clear(&laid);
}

enum { SIDE = 32, BOX_COUNT = SIDE * SIDE * SIDE };

typedef struct {
    const MeshBox *shape;
    int tests, found;
} Tally;

static bool boxes_meet(void *context, const MeshBox *box) {
    Tally *tally = context;
    tally->tests++;
    for (int k = 0; k < 3; k++)
        if (box->high[k] < tally->shape->low[k] || box->low[k] > tally->shape->high[k])
            return false;
    return true;
}

static void count_box(void *context, int index) {
    ((Tally *)context)->found += 1 + index;
}

static void a_box_is_found_in_a_few_tests(void **state) {
    (void)state;
    MeshBox *boxes = memory_array(BOX_COUNT, sizeof *boxes);
    for (int i = 0; i < BOX_COUNT; i++)
        for (int k = 0, rest = i; k < 3; k++, rest /= SIDE) {
            boxes[i].low[k] = rest % SIDE;
            boxes[i].high[k] = rest % SIDE + 0.5;
        }
    BoxTree *tree = box_tree_create(boxes, BOX_COUNT);
    for (int i = 0; i < BOX_COUNT; i++) {
        Tally tally = {.shape = &boxes[i]};
        box_tree_search(tree, &(BoxQuery){boxes_meet, count_box, &tally});
        assert_int_equal(tally.found, 1 + i);
        assert_in_range(tally.tests, 1, 40);
    }
    box_tree_free(tree);
    free(boxes);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(surfaces_that_are_not_joined_are_refused),
        cmocka_unit_test(what_is_meant_runs),
        cmocka_unit_test(unmerged_nodes_are_named),
        cmocka_unit_test(a_box_is_found_in_a_few_tests),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
