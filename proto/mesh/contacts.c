// The nodes of the outline go into a tree, in which every cell looks for those that it reaches.
#include "proto/mesh/contacts.h"

#include <float.h>
#include <math.h>
#include <stdlib.h>

#include "proto/base/memory.h"
#include "proto/base/sets.h"
#include "proto/mesh/proximity.h"
#include "proto/mesh/topology.h"

// Gaps that count as none, over a cell's thickness. Within a piece, a narrow gap is a thin
// obstacle. Between pieces it comes from rounded coordinates, or from one curve meshed twice,
// whose two sets of parabolas differ by a share of their bulge.
static const double GAP_WITHIN_PIECE = 1e-9, GAP_BETWEEN_PIECES = 1e-3, SHARE_OF_BULGE = 0.1;

typedef struct {
    int node, edge;         // an outer edge and one of its nodes
    double within, between; // the gaps that count as none here
    bool met;
} Feeler;

typedef struct {
    const Mesh *mesh;
    Contacts *contacts;
    Feeler *feelers;
    int count;
    int cell; // that is looking
    Hull hull;
} Search;

static void find_pieces(const Mesh *mesh, Contacts *contacts) {
    int *piece = contacts->piece = sets_create(mesh->cell_count);
    for (const MeshEdge *edge = mesh->edges; edge < mesh->edges + mesh->edge_count; edge++)
        if (edge->cells[1] >= 0)
            sets_join(piece, edge->cells[0], edge->cells[1]);
    for (int cell = 0; cell < mesh->cell_count; cell++) {
        piece[cell] = sets_find(piece, cell);
        contacts->piece_count += piece[cell] == cell;
    }
}

static void add_feeler(Search *search, int node, int edge) {
    const Mesh *mesh = search->mesh;
    double thickness = cell_thickness(mesh, mesh->edges[edge].cells[0]), round_off = 0;
    for (size_t k = 0; k < sizeof *mesh->nodes / sizeof **mesh->nodes; k++)
        round_off += 8 * DBL_EPSILON * fabs(mesh->nodes[node][k]);
    double bend = SHARE_OF_BULGE * fmin(edge_bulge(mesh, edge), thickness);
    search->feelers[search->count++] =
        (Feeler){node, edge, round_off + GAP_WITHIN_PIECE * thickness,
                 round_off + GAP_BETWEEN_PIECES * thickness + bend, false};
}

static BoxTree *plant_feelers(const Search *search) {
    const Mesh *mesh = search->mesh;
    Box *boxes = memory_array(search->count, sizeof *boxes);
    for (int i = 0; i < search->count; i++) {
        const Feeler *feeler = &search->feelers[i];
        for (size_t k = 0; k < sizeof *mesh->nodes / sizeof **mesh->nodes; k++) {
            boxes[i].low[k] = mesh->nodes[feeler->node][k] - feeler->between;
            boxes[i].high[k] = mesh->nodes[feeler->node][k] + feeler->between;
        }
    }
    BoxTree *tree = box_tree_create(boxes, search->count);
    free(boxes);
    return tree;
}

static bool cell_may_meet(void *context, const Box *box) {
    return hull_may_meet(&((const Search *)context)->hull, box);
}

static bool has_node(const Mesh *mesh, int cell, int node) {
    for (size_t k = 0; k < sizeof *mesh->cells / sizeof **mesh->cells; k++)
        if (mesh->cells[cell][k] == node)
            return true;
    return false;
}

static bool pair_lips(const Search *search, int edge, double gap) {
    const Mesh *mesh = search->mesh;
    int *opposite = search->contacts->opposite;
    for (int side = 0; side < 3; side++) {
        int other = mesh_side_edge(mesh, search->cell, side);
        if (mesh->edges[other].cells[1] >= 0 || !edge_faces(mesh, edge, other, gap))
            continue;
        opposite[edge] = other;
        if (opposite[other] < 0)
            opposite[other] = edge;
        return true;
    }
    return false;
}

static void feel(void *context, int index) {
    Search *search = context;
    const Mesh *mesh = search->mesh;
    Feeler *feeler = &search->feelers[index];
    if (has_node(mesh, search->cell, feeler->node))
        return;
    const int *piece = search->contacts->piece;
    bool same_piece = piece[search->cell] == piece[mesh->edges[feeler->edge].cells[0]];
    double gap = same_piece ? feeler->within : feeler->between;
    if (feeler->node >= mesh->vertex_count && pair_lips(search, feeler->edge, gap))
        return;
    feeler->met |= node_distance_to_cell(mesh, feeler->node, search->cell) <= gap;
}

// The first node that met a cell and is on no lip, or -1.
static int search_cells(Search *search) {
    BoxTree *tree = plant_feelers(search);
    for (search->cell = 0; search->cell < search->mesh->cell_count; search->cell++) {
        search->hull = hull_of_cell(search->mesh, search->cell);
        box_tree_search(tree, &(BoxQuery){cell_may_meet, feel, search});
    }
    box_tree_free(tree);
    for (const Feeler *feeler = search->feelers; feeler < search->feelers + search->count; feeler++)
        if (feeler->met && search->contacts->opposite[feeler->edge] < 0)
            return feeler->node;
    return -1;
}

static void add_vertices_off_lips(Search *search) {
    const Mesh *mesh = search->mesh;
    bool *settled = memory_array(mesh->vertex_count, sizeof *settled);
    for (int edge = 0; edge < mesh->edge_count; edge++)
        for (int k = 0; k < 2 && search->contacts->opposite[edge] >= 0; k++)
            settled[mesh->edges[edge].vertices[k]] = true;
    for (int edge = 0; edge < mesh->edge_count; edge++)
        for (int k = 0; k < 2 && mesh->edges[edge].cells[1] < 0; k++) {
            int vertex = mesh->edges[edge].vertices[k];
            if (!settled[vertex])
                add_feeler(search, vertex, edge);
            settled[vertex] = true;
        }
    free(settled);
}

Contacts contacts_find(const Mesh *mesh) {
    Contacts contacts = {.opposite = memory_array(mesh->edge_count, sizeof(int)), .touching = -1};
    find_pieces(mesh, &contacts);
    size_t outer = 0;
    for (int edge = 0; edge < mesh->edge_count; edge++) {
        contacts.opposite[edge] = -1;
        outer += mesh->edges[edge].cells[1] < 0;
    }
    Search search = {mesh, &contacts, .feelers = memory_array(2 * outer, sizeof(Feeler))};
    for (int edge = 0; edge < mesh->edge_count; edge++)
        if (mesh->edges[edge].cells[1] < 0)
            add_feeler(&search, mesh->vertex_count + edge, edge);
    contacts.covered = search_cells(&search);
    if (contacts.covered < 0) {
        search.count = 0;
        add_vertices_off_lips(&search);
        contacts.touching = search_cells(&search);
    }
    free(search.feelers);
    return contacts;
}

void contacts_clear(Contacts *contacts) {
    free(contacts->piece);
    free(contacts->opposite);
}
