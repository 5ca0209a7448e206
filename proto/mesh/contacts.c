// Points of the outline go into a tree, in which every cell looks for those that it reaches.
#include "proto/mesh/contacts.h"

#include <float.h>
#include <math.h>
#include <stdlib.h>

#include "proto/base/memory.h"
#include "proto/base/sets.h"
#include "proto/mesh/cell.h"
#include "proto/mesh/proximity.h"
#include "proto/mesh/topology.h"

// Gaps that count as none, over a cell's thickness. Within a piece, a narrow gap is a thin
// obstacle. Between pieces it comes from rounded coordinates, or from one curve meshed twice,
// whose two sets of parabolas differ by a share of their bulge.
static const double GAP_WITHIN_PIECE = 1e-9, GAP_BETWEEN_PIECES = 1e-3, SHARE_OF_BULGE = 0.1;

enum { CENTER = -1 };

typedef struct {
    Point point;
    int facet, vertex;      // an outer facet and one of its vertices, or CENTER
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
    for (int facet = 0; facet < mesh->facet_count; facet++)
        if (!mesh_is_outer(mesh, facet))
            sets_join(piece, mesh->facets[facet].cells[0], mesh->facets[facet].cells[1]);
    for (int cell = 0; cell < mesh->cell_count; cell++) {
        piece[cell] = sets_find(piece, cell);
        contacts->piece_count += piece[cell] == cell;
    }
}

static void add_feeler(Search *search, int facet, int vertex) {
    const Mesh *mesh = search->mesh;
    Facet side = mesh_facet_from(mesh, facet, 0);
    Point point = vertex == CENTER ? side_center(mesh, side) : mesh_point(mesh, vertex);
    double thickness = cell_thickness(mesh, side.cell), round_off = 0;
    for (int k = 0; k < 3; k++)
        round_off += 8 * DBL_EPSILON * fabs(point.at[k]);
    double bend = SHARE_OF_BULGE * fmin(side_bulge(mesh, side), thickness);
    search->feelers[search->count++] = (Feeler){point,
                                                facet,
                                                vertex,
                                                round_off + GAP_WITHIN_PIECE * thickness,
                                                round_off + GAP_BETWEEN_PIECES * thickness + bend,
                                                false};
}

static BoxTree *plant_feelers(const Search *search) {
    MeshBox *boxes = memory_array(search->count, sizeof *boxes);
    for (int i = 0; i < search->count; i++) {
        const Feeler *feeler = &search->feelers[i];
        for (int k = 0; k < search->mesh->dimension; k++) {
            boxes[i].low[k] = feeler->point.at[k] - feeler->between;
            boxes[i].high[k] = feeler->point.at[k] + feeler->between;
        }
    }
    BoxTree *tree = box_tree_create(boxes, search->count);
    free(boxes);
    return tree;
}

static bool cell_may_meet(void *context, const MeshBox *box) {
    return hull_may_meet(&((const Search *)context)->hull, box);
}

static bool pair_lips(const Search *search, int facet, double gap) {
    const Mesh *mesh = search->mesh;
    int *opposite = search->contacts->opposite;
    for (Facet far = {search->cell, 0}; far.side <= mesh->dimension; far.side++) {
        int other = mesh_side_facet(mesh, far.cell, far.side);
        if (!mesh_is_outer(mesh, other) ||
            !side_faces(mesh, mesh_facet_from(mesh, facet, 0), far, gap))
            continue;
        opposite[facet] = other;
        if (opposite[other] < 0)
            opposite[other] = facet;
        return true;
    }
    return false;
}

static void feel(void *context, int index) {
    Search *search = context;
    const Mesh *mesh = search->mesh;
    Feeler *feeler = &search->feelers[index];
    int home = mesh->facets[feeler->facet].cells[0];
    if (search->cell == home ||
        count_common(&feeler->vertex, 1, mesh_cell(mesh, search->cell), mesh->dimension + 1))
        return;
    const int *piece = search->contacts->piece;
    double gap = piece[search->cell] == piece[home] ? feeler->within : feeler->between;
    if (feeler->vertex == CENTER && pair_lips(search, feeler->facet, gap))
        return;
    feeler->met |= cell_locate(mesh, search->cell, feeler->point, &(Point){0}) <= gap;
}

// The first feeler that met a cell and is on no lip, or NULL.
static const Feeler *search_cells(Search *search) {
    BoxTree *tree = plant_feelers(search);
    for (search->cell = 0; search->cell < search->mesh->cell_count; search->cell++) {
        search->hull = hull_of_cell(search->mesh, search->cell);
        box_tree_search(tree, &(BoxQuery){cell_may_meet, feel, search});
    }
    box_tree_free(tree);
    for (const Feeler *feeler = search->feelers; feeler < search->feelers + search->count; feeler++)
        if (feeler->met && search->contacts->opposite[feeler->facet] < 0)
            return feeler;
    return NULL;
}

static void add_vertices_off_lips(Search *search) {
    const Mesh *mesh = search->mesh;
    bool *settled = memory_array(mesh->vertex_count, sizeof *settled);
    for (int facet = 0; facet < mesh->facet_count; facet++)
        for (int k = 0; k < mesh->dimension && search->contacts->opposite[facet] >= 0; k++)
            settled[mesh->facets[facet].vertices[k]] = true;
    for (int facet = 0; facet < mesh->facet_count; facet++)
        for (int k = 0; k < mesh->dimension && mesh_is_outer(mesh, facet); k++) {
            int vertex = mesh->facets[facet].vertices[k];
            if (!settled[vertex])
                add_feeler(search, facet, vertex);
            settled[vertex] = true;
        }
    free(settled);
}

Contacts contacts_find(const Mesh *mesh) {
    Contacts contacts = {
        .opposite = memory_array(mesh->facet_count, sizeof(int)), .covered = -1, .touching = -1};
    find_pieces(mesh, &contacts);
    size_t outer = 0;
    for (int facet = 0; facet < mesh->facet_count; facet++) {
        contacts.opposite[facet] = -1;
        outer += mesh_is_outer(mesh, facet);
    }
    Search search = {mesh, &contacts,
                     .feelers = memory_array(mesh->dimension * outer, sizeof(Feeler))};
    for (int facet = 0; facet < mesh->facet_count; facet++)
        if (mesh_is_outer(mesh, facet))
            add_feeler(&search, facet, CENTER);
    const Feeler *met = search_cells(&search);
    if (met) {
        contacts.covered = met->facet;
    } else {
        search.count = 0;
        add_vertices_off_lips(&search);
        met = search_cells(&search);
        contacts.touching = met ? met->vertex : -1;
    }
    free(search.feelers);
    return contacts;
}

void contacts_clear(Contacts *contacts) {
    free(contacts->piece);
    free(contacts->opposite);
}
