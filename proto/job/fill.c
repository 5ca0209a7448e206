// A rough nested dissection of the cells. Each part is halved along a breadth-first search from one
// of its far ends, which follows a winding vessel and does not depend on the axes.
#include "proto/job/fill.h"

#include <math.h>
#include <stdlib.h>

#include "proto/base/memory.h"

enum { SMALLEST_PART = 16, SIDES = 4 };

typedef struct {
    int (*neighbours)[SIDES];
    int *cells, *place; // each part is a range of `cells`, and `place` is the inverse
    int *queue;
    bool *queued;
    Fill fill;
} Dissection;

static bool lies_in(const Dissection *dissection, int cell, int first, int end) {
    return cell >= 0 && dissection->place[cell] >= first && dissection->place[cell] < end;
}

// Puts a part in the order of a search from its last cell, and so a far cell last.
static void sweep(Dissection *dissection, int first, int end) {
    int *queue = dissection->queue, head = first, tail = first;
    for (int k = end - 1; tail < end; k--) {
        if (dissection->queued[k])
            continue;
        dissection->queued[k] = true;
        for (queue[tail++] = dissection->cells[k]; head < tail; head++)
            for (int side = 0; side < SIDES; side++) {
                int next = dissection->neighbours[queue[head]][side];
                if (lies_in(dissection, next, first, end) &&
                    !dissection->queued[dissection->place[next]]) {
                    dissection->queued[dissection->place[next]] = true;
                    queue[tail++] = next;
                }
            }
    }
    for (int k = first; k < end; k++) {
        dissection->cells[k] = queue[k];
        dissection->place[queue[k]] = k;
        dissection->queued[k] = false;
    }
}

static void dissect(Dissection *dissection, int first, int end, double ranks) {
    if (end - first < SMALLEST_PART)
        return;
    sweep(dissection, first, end);
    sweep(dissection, first, end);
    int middle = (first + end) / 2;
    double cut = 0, border = 0;
    for (int k = first; k < end; k++)
        for (int side = 0; side < SIDES; side++) {
            int next = dissection->neighbours[dissection->cells[k]][side];
            cut += k < middle && lies_in(dissection, next, middle, end);
            border += next >= 0 && !lies_in(dissection, next, first, end);
        }
    Fill *fill = &dissection->fill;
    fill->entries += cut * (cut + 2 * border);
    fill->largest_front = fmax(fill->largest_front, cut + border);
    fill->between_ranks += cut * fmin(fmax(ranks - 1, 0), 1);
    dissect(dissection, first, middle, ranks / 2);
    dissect(dissection, middle, end, ranks / 2);
}

Fill fill_estimate(const Mesh *mesh, int ranks) {
    int count = mesh->cell_count;
    Dissection dissection = {.neighbours = memory_array(count, sizeof(int[SIDES])),
                             .cells = memory_array(count, sizeof(int)),
                             .place = memory_array(count, sizeof(int)),
                             .queue = memory_array(count, sizeof(int)),
                             .queued = memory_array(count, sizeof(bool))};
    for (int cell = 0; cell < count; cell++) {
        dissection.cells[cell] = dissection.place[cell] = cell;
        for (int side = 0; side < SIDES; side++)
            dissection.neighbours[cell][side] = mesh_neighbour(mesh, cell, side);
    }
    dissect(&dissection, 0, count, ranks);
    free(dissection.neighbours);
    free(dissection.cells);
    free(dissection.place);
    free(dissection.queue);
    free(dissection.queued);
    return dissection.fill;
}
