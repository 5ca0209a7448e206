#include "proto/mesh/simplex.h"

static const Simplex SEGMENT = {1, 2, 1, 3, .edges = {{0, 1}}};

static const Simplex TRIANGLE = {2,
                                 3,
                                 3,
                                 6,
                                 .edges = {{0, 1}, {1, 2}, {2, 0}},
                                 .side = &SEGMENT,
                                 .sides = {{0, 1, 3}, {1, 2, 4}, {2, 0, 5}}};

static const Simplex TETRAHEDRON = {
    3,
    4,
    6,
    10,
    .edges = {{0, 1}, {1, 2}, {2, 0}, {0, 3}, {1, 3}, {2, 3}},
    .side = &TRIANGLE,
    .sides = {{0, 2, 1, 6, 5, 4}, {0, 1, 3, 4, 8, 7}, {1, 2, 3, 5, 9, 8}, {0, 3, 2, 7, 9, 6}}};

const Simplex *simplex_of(int dimension) {
    return dimension == 1 ? &SEGMENT : dimension == 2 ? &TRIANGLE : &TETRAHEDRON;
}

int simplex_middle(const Simplex *simplex, int a, int b) {
    int edge = 0;
    while ((1 << simplex->edges[edge][0] | 1 << simplex->edges[edge][1]) != (1 << a | 1 << b))
        edge++;
    return simplex->vertex_count + edge;
}
