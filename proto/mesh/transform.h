// Unfolds, scales and divides a mesh.
#pragma once

#include "proto/mesh/mesh.h"

// Straightens the edges of cells that are inside out.
void mesh_unfold(Mesh *mesh);
void mesh_scale(Mesh *mesh, double factor);

// Each gives a new mesh of the same shape and groups.
// Every edge is halved, which cuts a triangle into four and a tetrahedron into eight.
Mesh *mesh_refine(const Mesh *mesh);
// The chosen cells get a vertex at their center. `*parents` is each new cell's old one; free() it.
Mesh *mesh_split_cells(const Mesh *mesh, const bool *chosen, int **parents);
