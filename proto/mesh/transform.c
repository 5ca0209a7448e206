#include "proto/mesh/transform.h"

#include <stdlib.h>
#include <string.h>

#include "proto/base/memory.h"
#include "proto/mesh/cell.h"
#include "proto/mesh/topology.h"

// A straightened edge can fold another of its cells, so this takes several passes.
enum { EASING_PASSES = 4, STRAIGHTENING_PASSES = 8 };
static const double LEAST_EVENNESS = 0.1;

static bool ease_edges(Mesh *mesh, double kept, double least_evenness) {
    const Simplex *simplex = mesh_simplex(mesh);
    bool eased = false;
    for (int cell = 0; cell < mesh->cell_count; cell++) {
        if (cell_is_valid(mesh, cell) && cell_evenness(mesh, cell) >= least_evenness)
            continue;
        for (int k = simplex->vertex_count; k < simplex->node_count; k++) {
            int middle = mesh_cell(mesh, cell)[k];
            Point chord = mesh_chord_middle(mesh, middle);
            mesh_bend_edge(mesh, middle,
                           point_along(chord, kept, point_minus(mesh_point(mesh, middle), chord)));
        }
        eased = true;
    }
    return eased;
}

// Triangles fold only in narrow gaps. Any curved wall has some tetrahedra that nearly do, and they
// keep what they can of their curves.
void mesh_unfold(Mesh *mesh) {
    for (int pass = 0; pass < EASING_PASSES && mesh->dimension == 3; pass++)
        if (!ease_edges(mesh, 0.6, LEAST_EVENNESS))
            return;
    for (int pass = 0; pass < STRAIGHTENING_PASSES; pass++)
        if (!ease_edges(mesh, 0, 0))
            return;
}

void mesh_scale(Mesh *mesh, double factor) {
    for (size_t i = 0; i < (size_t)mesh->node_count * mesh->dimension; i++)
        mesh->coordinates[i] *= factor;
    for (int middle = mesh->vertex_count; middle < mesh->node_count; middle++)
        mesh_bend_edge(mesh, middle, mesh_point(mesh, middle));
}

// The vertices of a part of a simplex, each one of the simplex's nodes or its CENTER.
typedef unsigned char Corners[MAX_CELL_VERTICES];
enum { CENTER = MAX_CELL_NODES };

static const Corners HALVES[] = {{0, 2}, {2, 1}};
static const Corners QUARTERS[] = {{0, 3, 5}, {3, 1, 4}, {5, 4, 2}, {3, 4, 5}};
// Four tips, and the octahedron between them cut along one of its three diagonals.
#define TIPS                                                                                       \
    {0, 4, 6, 7}, {4, 1, 5, 8}, {6, 5, 2, 9}, {                                                    \
        7, 8, 9, 3                                                                                 \
    }
static const Corners EIGHTHS[3][8] = {
    {TIPS, {4, 9, 5, 6}, {4, 9, 6, 7}, {4, 9, 7, 8}, {4, 9, 8, 5}},
    {TIPS, {6, 8, 4, 5}, {6, 8, 5, 9}, {6, 8, 9, 7}, {6, 8, 7, 4}},
    {TIPS, {7, 5, 4, 6}, {7, 5, 8, 4}, {7, 5, 9, 8}, {7, 5, 6, 9}}};

// A fine mesh whose cells are parts of a coarse one's.
typedef struct {
    const Mesh *coarse;
    Mesh *fine;
    int *first_child; // per coarse cell, and one more
    Corners *corners; // per fine cell
    int count;        // of the fine cells so far
    bool halves_edges;
} Division;

static Division start_division(const Mesh *coarse, int kept_nodes, int centers, int cell_count) {
    Mesh *fine = mesh_create(coarse->dimension, kept_nodes + centers, cell_count);
    memcpy(fine->coordinates, coarse->coordinates, sizeof(double) * coarse->dimension * kept_nodes);
    return (Division){coarse, fine, memory_array(coarse->cell_count + 1, sizeof(int)),
                      memory_array(cell_count, sizeof(Corners)),
                      .halves_edges = kept_nodes == coarse->node_count};
}

static void add_child(Division *division, int parent, const Corners corners, int center) {
    int child = division->count++;
    division->first_child[parent + 1] = division->count;
    memcpy(division->corners[child], corners, sizeof(Corners));
    for (int k = 0; k <= division->coarse->dimension; k++)
        mesh_cell(division->fine, child)[k] =
            corners[k] == CENTER ? center : mesh_cell(division->coarse, parent)[corners[k]];
}

static void follow_parent(const Division *division, int parent, int child) {
    const Simplex *simplex = mesh_simplex(division->coarse);
    for (int edge = 0; edge < simplex->edge_count; edge++) {
        Point ends[2];
        for (int k = 0; k < 2; k++) {
            int node = division->corners[child][simplex->edges[edge][k]];
            ends[k] = node == CENTER ? reference_center(simplex) : reference_node(simplex, node);
        }
        mesh_bend_edge(division->fine,
                       mesh_cell(division->fine, child)[simplex->vertex_count + edge],
                       cell_point(division->coarse, parent, point_between(ends[0], ends[1])));
    }
}

// Each returns how many parts it has put in `parts`.
static int divide_cell(const Division *division, int cell, int *parts) {
    int first = division->first_child[cell], count = division->first_child[cell + 1] - first;
    for (int i = 0; i < count; i++)
        parts[i] = first + i;
    return count;
}

static int divide_facet(const Division *division, int facet, int *parts) {
    const Mesh *coarse = division->coarse;
    if (!division->halves_edges) {
        *parts = mesh_find_facet(division->fine, coarse->facets[facet].vertices);
        return 1;
    }
    Facet side = mesh_facet_from(coarse, facet, 0);
    int count = 1 << (coarse->dimension - 1);
    for (int i = 0; i < count; i++) {
        int vertices[MAX_SIDE_VERTICES];
        for (int k = 0; k < coarse->dimension; k++)
            vertices[k] = mesh_side_node(coarse, side, (count == 2 ? HALVES : QUARTERS)[i][k]);
        parts[i] = mesh_find_facet(division->fine, vertices);
    }
    return count;
}

static MeshGroup divide_group(const Division *division, const MeshGroup *group) {
    size_t room = (size_t)group->member_count << division->coarse->dimension;
    int *members = memory_array(room, sizeof *members), count = 0;
    for (int i = 0; i < group->member_count; i++)
        count += (group->kind == GROUP_REGION ? divide_cell : divide_facet)(
            division, group->members[i], members + count);
    count = sort_unique(members, count);
    return (MeshGroup){group->kind, group->tag, memory_text(group->name),
                       memory_resize(members, count, sizeof *members), count};
}

static Mesh *finish_division(Division *division) {
    const Mesh *coarse = division->coarse;
    Mesh *fine = division->fine;
    mesh_connect(fine, NULL); // parts of cells that did not overlap cannot
    for (int parent = 0, child = 0; parent < coarse->cell_count; parent++)
        for (; child < division->first_child[parent + 1]; child++)
            follow_parent(division, parent, child);
    fine->group_count = coarse->group_count;
    fine->groups = memory_array(coarse->group_count, sizeof *fine->groups);
    for (int g = 0; g < coarse->group_count; g++)
        fine->groups[g] = divide_group(division, &coarse->groups[g]);
    free(division->first_child);
    free(division->corners);
    return fine;
}

// The shortest diagonal keeps the cells from growing thinner with each refinement. Round-off must
// not choose among equal ones, or the mesh would depend on its unit.
static const Corners *choose_eighths(const Mesh *mesh, int cell) {
    const int *nodes = mesh_cell(mesh, cell);
    const Corners *best = EIGHTHS[0];
    double shortest = INFINITY;
    for (int i = 0; i < 3; i++) {
        const unsigned char *diagonal = EIGHTHS[i][4];
        double length = point_distance(mesh_point(mesh, nodes[diagonal[0]]),
                                       mesh_point(mesh, nodes[diagonal[1]]));
        if (length < (1 - 1e-6) * shortest) {
            shortest = length;
            best = EIGHTHS[i];
        }
    }
    return best;
}

Mesh *mesh_refine(const Mesh *mesh) {
    int children = 1 << mesh->dimension;
    Division division = start_division(mesh, mesh->node_count, 0, children * mesh->cell_count);
    for (int cell = 0; cell < mesh->cell_count; cell++) {
        const Corners *parts = mesh->dimension == 2 ? QUARTERS : choose_eighths(mesh, cell);
        for (int i = 0; i < children; i++)
            add_child(&division, cell, parts[i], -1);
    }
    return finish_division(&division);
}

Mesh *mesh_split_cells(const Mesh *mesh, const bool *chosen, int **parents) {
    int centers = 0, center = mesh->vertex_count;
    for (int cell = 0; cell < mesh->cell_count; cell++)
        centers += chosen[cell];
    int cell_count = mesh->cell_count + mesh->dimension * centers;
    Division division = start_division(mesh, mesh->vertex_count, centers, cell_count);
    *parents = memory_array(cell_count, sizeof **parents);
    for (int cell = 0; cell < mesh->cell_count; cell++) {
        for (int k = 0; k <= (chosen[cell] ? mesh->dimension : 0); k++) {
            Corners corners = {0, 1, 2, 3};
            if (chosen[cell])
                corners[k] = CENTER;
            (*parents)[division.count] = cell;
            add_child(&division, cell, corners, center);
        }
        if (chosen[cell])
            mesh_move_node(division.fine, center++, cell_center(mesh, cell));
    }
    return finish_division(&division);
}
