// Builds the connections of a mesh.
#pragma once

#include <stdbool.h>

#include "proto/base/diagnostics.h"
#include "proto/mesh/point.h"

// The stable order of `count` rows of `width` keys, each below `range`, in linear time.
int *order_rows(const int *keys, int count, int width, int range);
// Sorts, drops repeats and returns how many are left.
int sort_unique(int *items, int count);
// Sorts a simplex's vertices. True if that turns it over.
bool sort_vertices(int *vertices, int count);

// With room for the vertices' coordinates and for the cells, which the caller fills.
Mesh *mesh_create(int dimension, int vertex_count, int cell_count);
// Given vertices and positively oriented cells, adds facets and straight edges. Fails where cells
// overlap.
bool mesh_connect(Mesh *mesh, Diagnostics *faults);
// The facet with these vertices, in any order, or -1.
int mesh_find_facet(const Mesh *mesh, const int *vertices);
int count_common(const int *vertices, int count, const int *others, int other_count);

// Each takes the node in the middle of an edge.
Point mesh_chord_middle(const Mesh *mesh, int middle);
void mesh_straighten_edge(Mesh *mesh, int middle);
// Moves it to `point`, or onto the chord if the difference is only round-off.
void mesh_bend_edge(Mesh *mesh, int middle, Point point);
