#include "proto/domain/inlets.h"

#include <stdlib.h>
#include <string.h>

#include "proto/base/memory.h"
#include "proto/base/sets.h"
#include "proto/mesh/cell.h"
#include "proto/mesh/words.h"

// The caps of scanned vessels are seldom quite flat. A piece may be this deep for its width, and
// a facet may be tilted by 60° against it.
static const double DEEPEST = 0.05, LEAST_COSINE = 0.5;

typedef struct {
    Point normal; // the sum of its facets'
    double size;
    double low, high; // of its nodes, along the normal
} Piece;

typedef struct {
    Piece *items;
    int *of_facet;
} Pieces;

static Pieces find_pieces(const Mesh *mesh, Facets facets) {
    Pieces pieces = {memory_array(facets.count, sizeof(Piece)), sets_create(facets.count)};
    int *met_by = memory_array(mesh->vertex_count, sizeof *met_by); // one more than a facet
    for (int f = 0; f < facets.count; f++)
        for (int k = 0; k < mesh->dimension; k++) {
            int *other = &met_by[mesh_side_node(mesh, facets.items[f], k)];
            if (*other)
                sets_join(pieces.of_facet, f, *other - 1);
            *other = f + 1;
        }
    free(met_by);
    for (int f = 0; f < facets.count; f++) {
        pieces.of_facet[f] = sets_find(pieces.of_facet, f);
        Piece *piece = &pieces.items[pieces.of_facet[f]];
        Point normal = side_normal(mesh, facets.items[f]);
        *piece = (Piece){point_along(piece->normal, 1, normal), piece->size + point_length(normal),
                         INFINITY, -INFINITY};
    }
    return pieces;
}

static void free_pieces(Pieces pieces) {
    free(pieces.items);
    free(pieces.of_facet);
}

static Point inward(const Piece *piece) {
    return point_scaled(piece->normal, -1 / point_length(piece->normal));
}

void inlet_directions(const Mesh *mesh, Facets facets, double (*directions)[MAX_DIMENSION]) {
    Pieces pieces = find_pieces(mesh, facets);
    for (int f = 0; f < facets.count; f++)
        memcpy(directions[f], inward(&pieces.items[pieces.of_facet[f]]).at, sizeof *directions);
    free_pieces(pieces);
}

// Takes the facet into its piece's depth.
static char *judge_facet(const Mesh *mesh, Facet facet, Piece *piece) {
    Point direction = inward(piece), normal = side_normal(mesh, facet);
    for (int k = 0; k < mesh_simplex(mesh)->side->node_count; k++) {
        double height = point_dot(direction, mesh_point(mesh, mesh_side_node(mesh, facet, k)));
        piece->low = fmin(piece->low, height);
        piece->high = fmax(piece->high, height);
    }
    double width = mesh->dimension == 2 ? piece->size : sqrt(4 * piece->size / M_PI);
    Phrase where = words_facet(mesh, mesh_side_facet(mesh, facet.cell, facet.side));
    if (!(-point_dot(direction, normal) > LEAST_COSINE * point_length(normal)))
        return memory_format("its %s at %s faces another way than the rest",
                             words_for(mesh->dimension)->facet, where.text);
    if (piece->high - piece->low > DEEPEST * width)
        return memory_format("near %s it leaves its plane by over %g %% of its width", where.text,
                             100 * DEEPEST);
    return NULL;
}

char *inlet_objection(const Mesh *mesh, Facets facets) {
    Pieces pieces = find_pieces(mesh, facets);
    char *objection = NULL;
    for (int f = 0; f < facets.count && !objection; f++)
        objection = judge_facet(mesh, facets.items[f], &pieces.items[pieces.of_facet[f]]);
    free_pieces(pieces);
    return objection;
}
