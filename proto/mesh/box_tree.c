// A balanced binary tree. Branch b has the children 2b + 1 and 2b + 2, which halve its entries
// across the longest side of its box.
#include "proto/mesh/box_tree.h"

#include <stdlib.h>

#include "proto/base/memory.h"

enum { LEAF_SIZE = 8 };

typedef struct {
    MeshBox box;
    int index;
} Entry;

struct BoxTree {
    Entry *entries;
    MeshBox *branches;
    int count;
};

static MeshBox enclose(const Entry *entries, int count) {
    MeshBox all = entries[0].box;
    for (int i = 1; i < count; i++)
        for (int k = 0; k < 3; k++) {
            const MeshBox *box = &entries[i].box;
            all.low[k] = box->low[k] < all.low[k] ? box->low[k] : all.low[k];
            all.high[k] = box->high[k] > all.high[k] ? box->high[k] : all.high[k];
        }
    return all;
}

static int longest_axis(const MeshBox *box) {
    int axis = 0;
    for (int k = 1; k < 3; k++)
        if (box->high[k] - box->low[k] > box->high[axis] - box->low[axis])
            axis = k;
    return axis;
}

static double place(const Entry *entry, int axis) {
    return entry->box.low[axis] + entry->box.high[axis];
}

// Hoare's selection. Pivots are scattered, since the boxes of a mesh come in orderly runs.
static void split_at_median(Entry *entries, int count, int axis) {
    unsigned chance = (unsigned)count;
    for (int first = 0, last = count - 1; first < last;) {
        chance = chance * 1664525U + 1013904223U;
        double pivot = place(&entries[first + (int)(chance >> 4) % (last - first + 1)], axis);
        int up = first, down = last;
        while (up <= down) {
            while (place(&entries[up], axis) < pivot)
                up++;
            while (place(&entries[down], axis) > pivot)
                down--;
            if (up > down)
                break;
            Entry moved = entries[up];
            entries[up++] = entries[down];
            entries[down--] = moved;
        }
        if (down < count / 2)
            first = up;
        if (up > count / 2)
            last = down;
    }
}

static void grow(BoxTree *tree, int branch, Entry *entries, int count) {
    tree->branches[branch] = enclose(entries, count);
    if (count <= LEAF_SIZE)
        return;
    split_at_median(entries, count, longest_axis(&tree->branches[branch]));
    grow(tree, 2 * branch + 1, entries, count / 2);
    grow(tree, 2 * branch + 2, entries + count / 2, count - count / 2);
}

BoxTree *box_tree_create(const MeshBox *boxes, int count) {
    size_t leaves = 1;
    while (leaves * LEAF_SIZE < (size_t)count)
        leaves *= 2;
    BoxTree *tree = memory_array(1, sizeof *tree);
    *tree = (BoxTree){memory_array(count, sizeof(Entry)), memory_array(2 * leaves, sizeof(MeshBox)),
                      count};
    for (int i = 0; i < count; i++)
        tree->entries[i] = (Entry){boxes[i], i};
    if (count > 0)
        grow(tree, 0, tree->entries, count);
    return tree;
}

void box_tree_free(BoxTree *tree) {
    free(tree->entries);
    free(tree->branches);
    free(tree);
}

static void search(const BoxTree *tree, int branch, const Entry *entries, int count,
                   const BoxQuery *query) {
    if (!query->may_meet(query->context, &tree->branches[branch]))
        return;
    if (count > LEAF_SIZE) {
        search(tree, 2 * branch + 1, entries, count / 2, query);
        search(tree, 2 * branch + 2, entries + count / 2, count - count / 2, query);
        return;
    }
    for (int i = 0; i < count; i++)
        if (query->may_meet(query->context, &entries[i].box))
            query->visit(query->context, entries[i].index);
}

void box_tree_search(const BoxTree *tree, const BoxQuery *query) {
    if (tree->count > 0)
        search(tree, 0, tree->entries, tree->count, query);
}

static double square_to_box(const MeshBox *box, const double *point) {
    double square = 0;
    for (int k = 0; k < 3; k++) {
        double below = box->low[k] - point[k], above = point[k] - box->high[k];
        double gap = below > above ? below : above;
        square += gap > 0 ? gap * gap : 0;
    }
    return square;
}

// The nearer half goes first, and usually rules out the other.
static double approach(const BoxTree *tree, int branch, const Entry *entries, int count,
                       const double *point, double bound) {
    if (count <= LEAF_SIZE) {
        for (int i = 0; i < count; i++) {
            double square = square_to_box(&entries[i].box, point);
            bound = square < bound ? square : bound;
        }
        return bound;
    }
    const int starts[] = {0, count / 2, count};
    const double squares[] = {square_to_box(&tree->branches[2 * branch + 1], point),
                              square_to_box(&tree->branches[2 * branch + 2], point)};
    for (int turn = 0, half = squares[1] < squares[0]; turn < 2; turn++, half = !half)
        if (squares[half] < bound)
            bound = approach(tree, 2 * branch + 1 + half, entries + starts[half],
                             starts[half + 1] - starts[half], point, bound);
    return bound;
}

double box_tree_least_square(const BoxTree *tree, const double point[3], double bound) {
    return approach(tree, 0, tree->entries, tree->count, point, bound);
}
