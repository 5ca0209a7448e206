// Finds the edges and facets of a mesh.
#include "proto/mesh/topology.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "proto/base/memory.h"
#include "proto/mesh/words.h"

static const double STRAIGHT = 1e-8; // an edge's bulge, relative to its length, that is round-off

int *order_rows(const int *keys, int count, int width, int range) {
    int *order = memory_array(count, sizeof *order), *next = memory_array(count, sizeof *next);
    for (int i = 0; i < count; i++)
        order[i] = i;
    for (int column = width - 1; column >= 0; column--) {
        int *place = memory_array((size_t)range + 1, sizeof *place);
        for (int i = 0; i < count; i++)
            place[keys[(size_t)i * width + column] + 1]++;
        for (int key = 0; key < range; key++)
            place[key + 1] += place[key];
        for (int i = 0; i < count; i++)
            next[place[keys[(size_t)order[i] * width + column]]++] = order[i];
        free(place);
        int *sorted = next;
        next = order;
        order = sorted;
    }
    free(next);
    return order;
}

static int compare_ints(const void *a, const void *b) {
    return *(const int *)a - *(const int *)b;
}

int sort_unique(int *items, int count) {
    int rising = 1, kept = 0;
    while (rising < count && items[rising - 1] <= items[rising])
        rising++;
    if (rising < count)
        qsort(items, count, sizeof *items, compare_ints);
    for (int i = 0; i < count; i++)
        if (kept == 0 || items[i] != items[kept - 1])
            items[kept++] = items[i];
    return kept;
}

bool sort_vertices(int *vertices, int count) {
    bool turned = false;
    for (int i = 1; i < count; i++)
        for (int k = i; k > 0 && vertices[k] < vertices[k - 1]; k--) {
            int lower = vertices[k];
            vertices[k] = vertices[k - 1];
            vertices[k - 1] = lower;
            turned = !turned;
        }
    return turned;
}

int count_common(const int *vertices, int count, const int *others, int other_count) {
    int common = 0;
    for (int i = 0; i < count; i++)
        for (int k = 0; k < other_count; k++)
            common += vertices[i] == others[k];
    return common;
}

Mesh *mesh_create(int dimension, int vertex_count, int cell_count) {
    Mesh *mesh = memory_array(1, sizeof *mesh);
    *mesh = (Mesh){dimension, .vertex_count = vertex_count, .cell_count = cell_count};
    mesh->coordinates = memory_array(vertex_count, dimension * sizeof(double));
    mesh->cell_nodes = memory_array(cell_count, simplex_of(dimension)->node_count * sizeof(int));
    return mesh;
}

Point mesh_chord_middle(const Mesh *mesh, int middle) {
    const int *ends = mesh->edges[middle - mesh->vertex_count].vertices;
    return point_between(mesh_point(mesh, ends[0]), mesh_point(mesh, ends[1]));
}

void mesh_straighten_edge(Mesh *mesh, int middle) {
    mesh_move_node(mesh, middle, mesh_chord_middle(mesh, middle));
}

void mesh_bend_edge(Mesh *mesh, int middle, Point point) {
    const int *ends = mesh->edges[middle - mesh->vertex_count].vertices;
    Point straight = mesh_chord_middle(mesh, middle);
    double bulge = 0, length = 0;
    for (int k = 0; k < mesh->dimension; k++) {
        bulge += fabs(point.at[k] - straight.at[k]);
        length += fabs(mesh_node(mesh, ends[1])[k] - mesh_node(mesh, ends[0])[k]);
    }
    mesh_move_node(mesh, middle, bulge > STRAIGHT * length ? point : straight);
}

static void number_edges(Mesh *mesh) {
    const Simplex *simplex = mesh_simplex(mesh);
    int per_cell = simplex->edge_count, count = per_cell * mesh->cell_count;
    MeshEdge *all = memory_array(count, sizeof *all);
    for (int i = 0; i < count; i++) {
        for (int k = 0; k < 2; k++)
            all[i].vertices[k] = mesh_cell(mesh, i / per_cell)[simplex->edges[i % per_cell][k]];
        sort_vertices(all[i].vertices, 2);
    }
    int *order = order_rows((const int *)all, count, 2, mesh->vertex_count);
    mesh->edges = memory_array(count, sizeof *mesh->edges);
    for (int i = 0; i < count; i++) {
        if (i == 0 || memcmp(&all[order[i]], &all[order[i - 1]], sizeof *all) != 0)
            mesh->edges[mesh->edge_count++] = all[order[i]];
        mesh_cell(mesh, order[i] / per_cell)[simplex->vertex_count + order[i] % per_cell] =
            mesh->vertex_count + mesh->edge_count - 1;
    }
    free(order);
    free(all);
    mesh->edges = memory_resize(mesh->edges, mesh->edge_count, sizeof *mesh->edges);
    mesh->node_count = mesh->vertex_count + mesh->edge_count;
    mesh->coordinates =
        memory_resize(mesh->coordinates, mesh->node_count, mesh->dimension * sizeof(double));
    for (int middle = mesh->vertex_count; middle < mesh->node_count; middle++)
        mesh_straighten_edge(mesh, middle);
}

// The sides of all cells, one cell after another.
typedef struct {
    int *vertices; // sorted, for each side
    bool *turned;  // by that sorting
    int count;
} Sides;

static Sides list_sides(const Mesh *mesh) {
    int width = mesh->dimension, count = (width + 1) * mesh->cell_count;
    Sides sides = {memory_array(count, width * sizeof(int)), memory_array(count, sizeof(bool)),
                   count};
    for (int side = 0; side < count; side++) {
        int *vertices = sides.vertices + (size_t)side * width;
        for (int k = 0; k < width; k++)
            vertices[k] = mesh_side_node(mesh, (Facet){side / (width + 1), side % (width + 1)}, k);
        sides.turned[side] = sort_vertices(vertices, width);
    }
    return sides;
}

// Returns a facet at which cells overlap, or -1.
static int pair_sides(Mesh *mesh, Sides sides, const int *order) {
    size_t row = mesh->dimension * sizeof(int);
    MeshFacet *facet = NULL;
    for (int i = 0; i < sides.count; i++) {
        int side = order[i], cell = side / (mesh->dimension + 1);
        const int *vertices = sides.vertices + (size_t)side * mesh->dimension;
        if (!facet || memcmp(vertices, facet->vertices, row) != 0) {
            facet = &mesh->facets[mesh->facet_count++];
            *facet = (MeshFacet){.cells = {cell, -1}};
            memcpy(facet->vertices, vertices, row);
        } else if (facet->cells[1] < 0 && sides.turned[side] != sides.turned[order[i - 1]]) {
            facet->cells[1] = cell; // neighbours go round their common facet in opposite senses
        } else {
            return mesh->facet_count - 1;
        }
        mesh->cell_facets[side] = mesh->facet_count - 1;
    }
    return -1;
}

static int number_facets(Mesh *mesh) {
    Sides sides = list_sides(mesh);
    int *order = order_rows(sides.vertices, sides.count, mesh->dimension, mesh->vertex_count);
    mesh->facets = memory_array(sides.count, sizeof *mesh->facets);
    mesh->cell_facets = memory_array(sides.count, sizeof *mesh->cell_facets);
    int overlap = pair_sides(mesh, sides, order);
    mesh->facets = memory_resize(mesh->facets, mesh->facet_count, sizeof *mesh->facets);
    free(order);
    free(sides.vertices);
    free(sides.turned);
    return overlap;
}

bool mesh_connect(Mesh *mesh, Diagnostics *faults) {
    number_edges(mesh);
    int overlap = number_facets(mesh);
    if (overlap < 0)
        return true;
    Point center = {0};
    for (int k = 0; k < mesh->dimension; k++)
        center = point_along(center, 1.0 / mesh->dimension,
                             mesh_point(mesh, mesh->facets[overlap].vertices[k]));
    const Words *words = words_for(mesh->dimension);
    diagnostics_add(faults, "/mesh",
                    "%s overlap at the %s through %s; where %ss cover each other, cut one out of "
                    "the other (BooleanFragments) and mesh again",
                    words->cells, words->facet, words_point(mesh->dimension, center).text,
                    words->body);
    return false;
}

static int compare_facets(const void *a, const void *b) {
    const int *first = ((const MeshFacet *)a)->vertices, *second = ((const MeshFacet *)b)->vertices;
    int k = 0;
    while (k + 1 < MAX_SIDE_VERTICES && first[k] == second[k])
        k++;
    return first[k] - second[k];
}

int mesh_find_facet(const Mesh *mesh, const int *vertices) {
    MeshFacet key = {0};
    memcpy(key.vertices, vertices, mesh->dimension * sizeof *vertices);
    sort_vertices(key.vertices, mesh->dimension);
    const MeshFacet *facet =
        bsearch(&key, mesh->facets, mesh->facet_count, sizeof key, compare_facets);
    return facet ? (int)(facet - mesh->facets) : -1;
}
