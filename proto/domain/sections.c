// Turns all facets of a section through the fluid the same way. Facets meet at ridges: vertices in
// a plane and edges in space, each known by its node.
#include <math.h>
#include <stdlib.h>

#include "proto/base/memory.h"
#include "proto/domain/placement.h"
#include "proto/mesh/cell.h"

static const double CLOSED = 1e-9; // the sum of a part's normals, relative to its size
static const double ALONG = 1e-6;  // a share of that sum that counts as none

typedef struct {
    int node;
    bool forward; // two facets that are turned alike pass their ridge in opposite senses
} Ridge;

typedef struct {
    const Mesh *mesh;
    int (*facets_at)[2]; // per node: one more than each facet that has it as a ridge; 0 for none
    bool *done;          // per facet
    Facets *facets;
} Section;

static Ridge ridge_of(const Mesh *mesh, Facet facet, int k) {
    if (mesh->dimension == 2)
        return (Ridge){mesh_side_node(mesh, facet, k), k == 0};
    return (Ridge){mesh_side_node(mesh, facet, 3 + k),
                   mesh_side_node(mesh, facet, k) < mesh_side_node(mesh, facet, (k + 1) % 3)};
}

static int ridge_node(const Mesh *mesh, int facet, int k) {
    return mesh->dimension == 2 ? mesh->facets[facet].vertices[k]
                                : ridge_of(mesh, mesh_facet_from(mesh, facet, 0), k).node;
}

static Facet opposite(const Mesh *mesh, Facet seen) {
    int facet = mesh_side_facet(mesh, seen.cell, seen.side);
    return mesh_facet_from(mesh, facet, mesh->facets[facet].cells[0] == seen.cell);
}

// Adds a facet as seen from the side on which it passes the ridge as given.
static void add_facet(const Section *section, int facet, Ridge ridge) {
    const Mesh *mesh = section->mesh;
    Facet seen = mesh_facet_from(mesh, facet, 0);
    int k = 0;
    while (ridge_of(mesh, seen, k).node != ridge.node)
        k++;
    section->done[facet] = true;
    section->facets->items[section->facets->count++] =
        ridge_of(mesh, seen, k).forward == ridge.forward ? seen : opposite(mesh, seen);
}

static void cross_ridge(const Section *section, Ridge ridge) {
    for (int k = 0; k < 2; k++) {
        int next = section->facets_at[ridge.node][k] - 1;
        if (next >= 0 && !section->done[next]) {
            add_facet(section, next, (Ridge){ridge.node, !ridge.forward});
            return;
        }
    }
}

// Positive if the normals point as they should.
static double sense_of(const Mesh *mesh, const Facet *facets, int count) {
    Point origin = side_center(mesh, facets[0]), sum = {0};
    double size = 0, enclosed = 0;
    for (int i = 0; i < count; i++) {
        Point normal = side_normal(mesh, facets[i]);
        sum = point_along(sum, 1, normal);
        size += point_length(normal);
        enclosed += point_dot(normal, point_minus(side_center(mesh, facets[i]), origin));
    }
    for (int k = 0; k < 3 && point_length(sum) > CLOSED * size; k++)
        if (fabs(sum.at[k]) > ALONG * point_length(sum))
            return sum.at[k];
    return enclosed;
}

static void add_part(const Section *section, int facet, int entry) {
    const Mesh *mesh = section->mesh;
    Facets *facets = section->facets;
    int first = facets->count;
    add_facet(section, facet, (Ridge){entry, true});
    for (int i = first; i < facets->count; i++)
        for (int k = 0; k < mesh->dimension; k++) {
            Ridge ridge = ridge_of(mesh, facets->items[i], k);
            if (mesh->dimension == 3 || !ridge.forward) // a chain is walked one way
                cross_ridge(section, ridge);
        }
    if (sense_of(mesh, facets->items + first, facets->count - first) < 0)
        for (int i = first; i < facets->count; i++)
            facets->items[i] = opposite(mesh, facets->items[i]);
}

void orient_section(const Mesh *mesh, Selection inner, Facets *facets) {
    Section section = {mesh, memory_array(mesh->node_count, sizeof *section.facets_at),
                       memory_array(mesh->facet_count, sizeof(bool)), facets};
    int ridges = mesh->dimension;
    for (int i = 0; i < ridges * inner.count; i++) {
        int facet = inner.items[i / ridges];
        int *meeting = section.facets_at[ridge_node(mesh, facet, i % ridges)];
        meeting[meeting[0] != 0] = facet + 1;
    }
    // Open parts are entered at their rim; what is then left is closed.
    for (int closed = 0; closed < 2; closed++)
        for (int i = 0; i < ridges * inner.count; i++) {
            int facet = inner.items[i / ridges];
            int entry = ridge_node(mesh, facet, i % ridges);
            if (!section.done[facet] && (closed || section.facets_at[entry][1] == 0))
                add_part(&section, facet, entry);
        }
    free(section.facets_at);
    free(section.done);
}
