// A domain's parts, the order of cells, and the nearest of many points.
#include <stdlib.h>

#include "proto/base/memory.h"
#include "proto/domain/part.h"
#include "proto/mesh/box_tree.h"
#include "proto/mesh/ordering.h"
#include "proto/mesh/point.h"
#include "tests/unit/proto/mesh_fixtures.h"

enum { RANKS = 5 }; // of which the last has no cell

static const char BRANCH[] =
    "'mesh': {'file': 'tests/data/meshes/branch-coarse.msh'}, 'boundaries': {'inlet': {'inflow': "
    "1}, 'wall': {'velocity': [0, 0, 0]}, 'outlet': {'pressure': 0}, 'branch': {'pressure': 0}}, "
    "'monitors': {'p': {'probe': 'pressure', 'at': [0.3, 0, 0]}}";

typedef struct {
    Laid laid;
    Domain *parts[RANKS];
} Divided;

// Ragged slabs along the pipe.
static int rank_of_cell(const Domain *domain, int cell) {
    const Mesh *mesh = domain->mesh;
    MeshBox box = domain->whole.box;
    double x = mesh_node(mesh, mesh_cell(mesh, cell)[0])[0];
    return (int)((RANKS - 1.001) * (x - box.low[0]) / (box.high[0] - box.low[0]));
}

static int divide(void **state) {
    Divided *divided = *state = memory_array(1, sizeof *divided);
    divided->laid = fixture_lay(NULL, BRANCH);
    assert_no_faults(&divided->laid.faults);
    const Mesh *mesh = divided->laid.domain->mesh;
    int *ranks = memory_array(mesh->cell_count, sizeof *ranks);
    for (int cell = 0; cell < mesh->cell_count; cell++)
        ranks[cell] = rank_of_cell(divided->laid.domain, cell);
    Division division = division_create(divided->laid.spec, divided->laid.domain, ranks);
    for (int rank = 0; rank < RANKS; rank++)
        divided->parts[rank] = division_part(&division, rank);
    division_destroy(&division);
    free(ranks);
    return 0;
}

static int release(void **state) {
    Divided *divided = *state;
    for (int rank = 0; rank < RANKS; rank++)
        domain_free(divided->parts[rank]);
    fixture_clear(&divided->laid);
    free(divided);
    return 0;
}

static void assert_same_cell(const Divided *divided, const Domain *part, int cell) {
    const Mesh *whole = divided->laid.domain->mesh;
    int number = domain_cell_number(part, cell);
    for (int a = 0; a < MAX_CELL_NODES; a++) {
        int node = mesh_cell(part->mesh, cell)[a], expected = mesh_cell(whole, number)[a];
        NodeOwner owner = part->placing->owners[node];
        assert_int_equal(domain_node_number(part, node), expected);
        assert_int_equal(domain_node_number(divided->parts[owner.rank], owner.node), expected);
        assert_memory_equal(mesh_node(part->mesh, node), mesh_node(whole, expected), sizeof(Point));
        assert_true(domain_surrounds(part, node));
    }
    for (int side = 0; side < MAX_CELL_VERTICES; side++) {
        int beyond = mesh_neighbour(part->mesh, cell, side);
        assert_int_equal(beyond < 0 ? -1 : domain_cell_number(part, beyond),
                         mesh_neighbour(whole, number, side));
    }
}

static void every_cell_is_owned_once_and_keeps_its_neighbours(void **state) {
    const Divided *divided = *state;
    int whole_count = divided->laid.domain->mesh->cell_count, owned = 0;
    int *owners = memory_array(whole_count, sizeof *owners);
    for (int rank = 0; rank < RANKS; rank++) {
        const Domain *part = divided->parts[rank];
        assert_well_formed(part->mesh);
        assert_true(part->mesh->cell_count < 0.7 * whole_count);
        for (int cell = 0; cell < part->mesh->cell_count; cell++)
            if (part->placing->is_own[cell]) {
                assert_same_cell(divided, part, cell);
                owned += ++owners[domain_cell_number(part, cell)];
            }
    }
    assert_int_equal(owned, whole_count);
    free(owners);
}

// Per node, how many sides of the boundary meet there. Release with free().
static int *count_sides(const Domain *domain, size_t boundary) {
    Facets facets = domain->boundaries[boundary];
    int *counts = memory_array(domain->mesh->node_count, sizeof *counts);
    for (int i = 0; i < facets.count * MAX_SIDE_NODES; i++)
        counts[mesh_side_node(domain->mesh, facets.items[i / MAX_SIDE_NODES],
                              i % MAX_SIDE_NODES)]++;
    return counts;
}

static void a_surrounded_node_has_all_its_sides(void **state) {
    const Divided *divided = *state;
    for (size_t b = 0; b < divided->laid.domain->boundary_count; b++) {
        int *expected = count_sides(divided->laid.domain, b);
        for (int rank = 0; rank < RANKS; rank++) {
            const Domain *part = divided->parts[rank];
            int *found = count_sides(part, b);
            for (int node = 0; node < part->mesh->node_count; node++)
                if (domain_surrounds(part, node))
                    assert_int_equal(found[node], expected[domain_node_number(part, node)]);
            free(found);
        }
        free(expected);
    }
}

static void every_part_has_the_inlet_and_only_some_the_rest(void **state) {
    const Divided *divided = *state;
    const Domain *whole = divided->laid.domain, *first = divided->parts[0];
    for (int rank = 0; rank < RANKS; rank++)
        assert_int_equal(divided->parts[rank]->boundaries[0].count, whole->boundaries[0].count);
    assert_int_equal(first->boundaries[2].count, 0);
    assert_int_equal(domain_cell_number(first, first->monitors[0].cell), whole->monitors[0].cell);
    assert_int_equal(divided->parts[RANKS - 2]->monitors[0].cell, -1);
}

// The paper's runs repeat to the last bit only in this order, which is that of PETSc's DMPlex.
static void the_order_of_cells_is_frozen(void **state) {
    const Mesh *mesh = ((const Divided *)*state)->laid.domain->mesh;
    int count = 0, *order = mesh_order_cells(mesh, NULL, &count);
    uint32_t hash = 0;
    for (int i = 0; i < count; i++)
        hash = 31 * hash + order[i];
    assert_int_equal(count, mesh->cell_count);
    assert_int_equal(hash, 0x48fd1c4);
    free(order);
}

static void the_tree_finds_the_nearest_point(void **state) {
    const Mesh *mesh = ((const Divided *)*state)->laid.domain->mesh;
    MeshBox *boxes = memory_array(mesh->vertex_count, sizeof *boxes);
    for (int vertex = 0; vertex < mesh->vertex_count; vertex++) {
        boxes[vertex] = EMPTY_BOX;
        box_include(&boxes[vertex], mesh_point(mesh, vertex));
    }
    BoxTree *tree = box_tree_create(boxes, mesh->vertex_count);
    for (int node = mesh->vertex_count; node < mesh->node_count; node += 7) {
        Point from = point_scaled(mesh_point(mesh, node), 1.3);
        double least = INFINITY;
        for (int vertex = 0; vertex < mesh->vertex_count; vertex++)
            least = fmin(least, point_distance(from, mesh_point(mesh, vertex)));
        assert_near(sqrt(box_tree_least_square(tree, from.at, INFINITY)), least, 1e-14);
        assert_near(box_tree_least_square(tree, from.at, least * least / 2), least * least / 2, 0);
    }
    box_tree_free(tree);
    free(boxes);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(every_cell_is_owned_once_and_keeps_its_neighbours),
        cmocka_unit_test(a_surrounded_node_has_all_its_sides),
        cmocka_unit_test(every_part_has_the_inlet_and_only_some_the_rest),
        cmocka_unit_test(the_order_of_cells_is_frozen),
        cmocka_unit_test(the_tree_finds_the_nearest_point),
    };
    return cmocka_run_group_tests(tests, divide, release);
}
