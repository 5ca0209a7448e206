// The P2 and P1 bases on the reference simplices, and their quadrature rules of degree 5.
#pragma once

#include <stdbool.h>

#include "proto/mesh/simplex.h"

enum { SEGMENT_POINTS = 3, TRIANGLE_POINTS = 7, TETRAHEDRON_POINTS = 14 };
enum { MAX_SIDE_POINTS = TRIANGLE_POINTS, MAX_CELL_POINTS = TETRAHEDRON_POINTS };

// The bases at one point.
typedef struct {
    double quadratic[MAX_CELL_NODES], slope[MAX_CELL_NODES][MAX_DIMENSION];
    double linear[MAX_CELL_VERTICES];
    double weight; // in its quadrature rule
} Basis;

// The weights add up to the simplex's measure.
typedef struct {
    int count;
    Basis points[MAX_CELL_POINTS];
} Rule;

typedef struct {
    const Simplex *simplex;
    int dimension;
    bool revolved; // about the x axis, so that integrals have the weight 2πy
    Rule cell, side;
} Element;

Element element_of(const Simplex *simplex, bool revolved);
// `reference` has a coordinate for each dimension.
Basis element_basis(const Simplex *simplex, const double *reference);
// The rule of one point.
Basis element_centroid(const Simplex *simplex);
// The cell's bases at a point of the rule on one of its sides.
Basis element_side_point(const Element *element, int side, int point);

// The cell's rule applied to each part of the cell as cut at the middles of its edges.
int element_fine_point_count(const Element *element);
Basis element_fine_point(const Element *element, int point);
