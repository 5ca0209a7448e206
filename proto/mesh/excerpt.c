#include "proto/mesh/excerpt.h"

#include <stdlib.h>
#include <string.h>

#include "proto/base/memory.h"

// Replaces marks with rising numbers from `first` on, and zeros with -1. Returns how many.
static int number_marked(int *marks, int count, int first) {
    int next = first;
    for (int i = 0; i < count; i++)
        marks[i] = marks[i] ? next++ : -1;
    return next - first;
}

static Mesh *number_parts(const Mesh *source, const bool *kept, const Excerpt *excerpt,
                          int *facets) {
    const Simplex *simplex = mesh_simplex(source);
    for (int cell = 0; cell < source->cell_count; cell++) {
        excerpt->cells[cell] = kept[cell];
        for (int a = 0; a < simplex->node_count && kept[cell]; a++)
            excerpt->nodes[mesh_cell(source, cell)[a]] = true;
        for (int side = 0; side < simplex->vertex_count && kept[cell]; side++)
            facets[mesh_side_facet(source, cell, side)] = true;
    }
    Mesh *mesh = memory_array(1, sizeof *mesh);
    mesh->dimension = source->dimension;
    mesh->cell_count = number_marked(excerpt->cells, source->cell_count, 0);
    mesh->facet_count = number_marked(facets, source->facet_count, 0);
    mesh->vertex_count = number_marked(excerpt->nodes, source->vertex_count, 0);
    mesh->edge_count = number_marked(excerpt->nodes + source->vertex_count, source->edge_count,
                                     mesh->vertex_count);
    mesh->node_count = mesh->vertex_count + mesh->edge_count;
    return mesh;
}

static void copy_nodes(const Mesh *source, const Excerpt *excerpt) {
    Mesh *mesh = excerpt->mesh;
    mesh->coordinates = memory_array(mesh->node_count, mesh->dimension * sizeof(double));
    mesh->edges = memory_array(mesh->edge_count, sizeof *mesh->edges);
    for (int old = 0; old < source->node_count; old++) {
        int node = excerpt->nodes[old];
        if (node >= 0)
            memcpy(mesh_node(mesh, node), mesh_node(source, old), mesh->dimension * sizeof(double));
        for (int k = 0; k < 2 && node >= mesh->vertex_count; k++)
            mesh->edges[node - mesh->vertex_count].vertices[k] =
                excerpt->nodes[source->edges[old - source->vertex_count].vertices[k]];
    }
}

static void copy_cells(const Mesh *source, const Excerpt *excerpt, const int *facets) {
    Mesh *mesh = excerpt->mesh;
    const Simplex *simplex = mesh_simplex(mesh);
    mesh->cell_nodes = memory_array(mesh->cell_count, simplex->node_count * sizeof(int));
    mesh->cell_facets = memory_array(mesh->cell_count, simplex->vertex_count * sizeof(int));
    for (int old = 0; old < source->cell_count; old++) {
        int cell = excerpt->cells[old];
        for (int a = 0; a < simplex->node_count && cell >= 0; a++)
            mesh_cell(mesh, cell)[a] = excerpt->nodes[mesh_cell(source, old)[a]];
        for (int side = 0; side < simplex->vertex_count && cell >= 0; side++)
            mesh->cell_facets[(size_t)cell * simplex->vertex_count + side] =
                facets[mesh_side_facet(source, old, side)];
    }
}

static void copy_facets(const Mesh *source, const Excerpt *excerpt, const int *facets) {
    Mesh *mesh = excerpt->mesh;
    mesh->facets = memory_array(mesh->facet_count, sizeof *mesh->facets);
    for (int old = 0; old < source->facet_count; old++) {
        if (facets[old] < 0)
            continue;
        const MeshFacet *from = &source->facets[old];
        MeshFacet *to = &mesh->facets[facets[old]];
        for (int k = 0; k < mesh->dimension; k++)
            to->vertices[k] = excerpt->nodes[from->vertices[k]];
        int first = excerpt->cells[from->cells[0]];
        int second = from->cells[1] < 0 ? -1 : excerpt->cells[from->cells[1]];
        to->cells[0] = first < 0 ? second : first;
        to->cells[1] = first < 0 ? -1 : second;
    }
}

Excerpt mesh_excerpt(const Mesh *source, const bool *kept) {
    Excerpt excerpt = {.cells = memory_array(source->cell_count, sizeof(int)),
                       .nodes = memory_array(source->node_count, sizeof(int))};
    int *facets = memory_array(source->facet_count, sizeof *facets);
    excerpt.mesh = number_parts(source, kept, &excerpt, facets);
    copy_nodes(source, &excerpt);
    copy_cells(source, &excerpt, facets);
    copy_facets(source, &excerpt, facets);
    free(facets);
    return excerpt;
}
