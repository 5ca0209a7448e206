// How large the LU factors on a mesh of tetrahedra will be, found without a matrix.
#pragma once

#include "proto/mesh/mesh.h"

// Cuts are counted in facets, to which their unknowns are proportional.
typedef struct {
    double entries;       // each cut's square, and twice its product with its part's border
    double largest_front; // a cut and that border
    double between_ranks; // the cuts that part the mesh among the ranks
} Fill;

// Takes a few passes over the cells for each halving.
Fill fill_estimate(const Mesh *mesh, int ranks);
