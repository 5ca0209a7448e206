// Reverse Cuthill-McKee, from George and Liu's pseudo-peripheral cell. The round-off of every run
// depends on the order, and so on how ties are broken: by the numbers of the facets. PETSc's
// matrices cannot say that, since they sort a row's columns.
#include "proto/mesh/ordering.h"

#include <stdlib.h>

#include "proto/base/memory.h"
#include "proto/mesh/topology.h"

typedef struct {
    int neighbours[MAX_CELL_VERTICES], degree;
    bool reached;
} Links;

static Links links_of(const Mesh *mesh, const bool *chosen, int cell) {
    int facets[MAX_CELL_VERTICES];
    for (int side = 0; side <= mesh->dimension; side++)
        facets[side] = mesh_side_facet(mesh, cell, side);
    sort_vertices(facets, mesh->dimension + 1);
    Links links = {.reached = chosen && !chosen[cell]};
    for (int side = 0; side <= mesh->dimension; side++) {
        const int *banks = mesh->facets[facets[side]].cells;
        int other = banks[0] == cell ? banks[1] : banks[0];
        if (other >= 0 && (!chosen || chosen[other]))
            links.neighbours[links.degree++] = other;
    }
    return links;
}

// A connected set of cells, by their distance from the first.
typedef struct {
    int size, depth, last_level; // the last is where that level starts
} Levels;

// Appends the cell's new neighbours to the queue.
static int reach_out(Links *links, int cell, bool by_degree, int *queue, int size) {
    for (int k = 0, first = size; k < links[cell].degree; k++) {
        int other = links[cell].neighbours[k];
        if (links[other].reached)
            continue;
        links[other].reached = true;
        int place = size++;
        for (; by_degree && place > first && links[queue[place - 1]].degree > links[other].degree;
             place--)
            queue[place] = queue[place - 1];
        queue[place] = other;
    }
    return size;
}

static Levels spread(Links *links, int root, bool by_degree, int *queue) {
    Levels levels = {.size = 1};
    queue[0] = root;
    links[root].reached = true;
    for (int next = 0; next < levels.size; levels.depth++) {
        levels.last_level = next;
        for (int end = levels.size; next < end; next++)
            levels.size = reach_out(links, queue[next], by_degree, queue, levels.size);
    }
    return levels;
}

static Levels survey(Links *links, int root, int *queue) {
    Levels levels = spread(links, root, false, queue);
    for (int i = 0; i < levels.size; i++)
        links[queue[i]].reached = false;
    return levels;
}

// Goes to the far end, for as long as that makes the way back longer.
static int find_periphery(Links *links, int root, int *queue) {
    int depth = 1;
    for (Levels levels = survey(links, root, queue);
         levels.depth > depth && levels.depth < levels.size; levels = survey(links, root, queue)) {
        depth = levels.depth;
        root = queue[levels.last_level];
        for (int i = levels.last_level; i < levels.size; i++)
            root = links[queue[i]].degree < links[root].degree ? queue[i] : root;
    }
    return root;
}

static void reverse(int *items, int count) {
    for (int i = 0; i < count / 2; i++) {
        int item = items[i];
        items[i] = items[count - 1 - i];
        items[count - 1 - i] = item;
    }
}

int *mesh_order_cells(const Mesh *mesh, const bool *chosen, int *count) {
    Links *links = memory_array(mesh->cell_count, sizeof *links);
    for (int cell = 0; cell < mesh->cell_count; cell++)
        links[cell] = links_of(mesh, chosen, cell);
    int *order = memory_array(mesh->cell_count, sizeof *order);
    *count = 0;
    for (int cell = 0; cell < mesh->cell_count; cell++) {
        if (links[cell].reached)
            continue;
        int *queue = order + *count;
        int size = spread(links, find_periphery(links, cell, queue), true, queue).size;
        reverse(queue, size);
        *count += size;
    }
    free(links);
    return order;
}
