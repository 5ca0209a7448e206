// Finds which of many boxes a shape may meet, in two or three dimensions.
#pragma once

#include <stdbool.h>

#include "proto/mesh/mesh.h"

typedef struct BoxTree BoxTree;

// The tree keeps a copy of the boxes. Takes a time of n log n.
BoxTree *box_tree_create(const MeshBox *boxes, int count);
void box_tree_free(BoxTree *tree);

typedef struct {
    // False only if the shape misses the box. A test that is tighter than the shape's own box
    // keeps the search short for long, slanted shapes.
    bool (*may_meet)(void *context, const MeshBox *box);
    void (*visit)(void *context, int index);
    void *context;
} BoxQuery;

void box_tree_search(const BoxTree *tree, const BoxQuery *query);

// The squared distance from a point to the nearest box, or `bound` if that is less.
double box_tree_least_square(const BoxTree *tree, const double point[3], double bound);
