// How messages speak of a mesh's parts and places, in a plane and in space.
#pragma once

#include "proto/mesh/point.h"

typedef struct {
    const char *cell, *cells, *facet, *facets;
    const char *body, *border;                 // what Gmsh makes cells of, and facets
    const char *region_group, *boundary_group; // its groups of them
    const char *fuse;                          // its command that joins all bodies
} Words;

const Words *words_for(int dimension);

// As in printf("%s", words_point(...).text).
typedef struct {
    char text[192];
} Phrase;

// "(1, 2)"
Phrase words_point(int dimension, Point point);
// "(1, 2), (3, 4)", for at most a cell's vertices.
Phrase words_points(int dimension, const Point *points, int count);
// The place of a facet's center.
Phrase words_facet(const Mesh *mesh, int facet);
// "x from 0 to 4 and y from 0 to 1"
Phrase words_span(const Mesh *mesh);
