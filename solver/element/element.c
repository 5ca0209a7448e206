#include "solver/element/element.h"

#include <math.h>

static double linear_slope(int vertex, int axis) {
    return vertex == 0 ? -1 : vertex == axis + 1;
}

Basis element_basis(const Simplex *simplex, const double *reference) {
    Basis basis = {.linear = {1}};
    for (int k = 0; k < simplex->dimension; k++) {
        basis.linear[0] -= reference[k];
        basis.linear[k + 1] = reference[k];
    }
    for (int a = 0; a < simplex->vertex_count; a++) {
        basis.quadratic[a] = basis.linear[a] * (2 * basis.linear[a] - 1);
        for (int k = 0; k < simplex->dimension; k++)
            basis.slope[a][k] = (4 * basis.linear[a] - 1) * linear_slope(a, k);
    }
    for (int e = 0; e < simplex->edge_count; e++) {
        int a = simplex->edges[e][0], b = simplex->edges[e][1], middle = simplex->vertex_count + e;
        basis.quadratic[middle] = 4 * basis.linear[a] * basis.linear[b];
        for (int k = 0; k < simplex->dimension; k++)
            basis.slope[middle][k] =
                4 * (basis.linear[a] * linear_slope(b, k) + basis.linear[b] * linear_slope(a, k));
    }
    return basis;
}

Basis element_centroid(const Simplex *simplex) {
    double share = 1.0 / simplex->vertex_count;
    Basis basis = element_basis(simplex, (double[]){share, share, share});
    basis.weight = 1 / tgamma(simplex->vertex_count);
    return basis;
}

static void add_point(Rule *rule, const Simplex *simplex, const double *linear, double weight) {
    Basis *point = &rule->points[rule->count++];
    *point = element_basis(simplex, linear + 1);
    point->weight = weight;
}

// The points at which every vertex but one has the given share.
static void add_vertex_orbit(Rule *rule, const Simplex *simplex, double share, double weight) {
    for (int a = 1; a <= simplex->vertex_count; a++) {
        double linear[MAX_CELL_VERTICES] = {share, share, share, share};
        linear[a % simplex->vertex_count] = 1 - simplex->dimension * share;
        add_point(rule, simplex, linear, weight);
    }
}

// In a tetrahedron, those at which the ends of one edge have it.
static void add_edge_orbit(Rule *rule, const Simplex *simplex, double share, double weight) {
    for (int e = 0; e < simplex->edge_count; e++) {
        double rest = 0.5 - share, linear[MAX_CELL_VERTICES] = {rest, rest, rest, rest};
        linear[simplex->edges[e][0]] = linear[simplex->edges[e][1]] = share;
        add_point(rule, simplex, linear, weight);
    }
}

// The rules of Gauss and of Radon, and the usual one of 14 points.
static Rule rule_of(const Simplex *simplex) {
    Rule rule = {0};
    if (simplex->dimension == 1) {
        add_point(&rule, simplex, (double[]){0.5, 0.5}, 8.0 / 18);
        add_vertex_orbit(&rule, simplex, 0.5 - sqrt(0.15), 5.0 / 18);
    } else if (simplex->dimension == 2) {
        add_point(&rule, simplex, (double[]){1.0 / 3, 1.0 / 3, 1.0 / 3}, 9.0 / 80);
        add_vertex_orbit(&rule, simplex, (6 - sqrt(15)) / 21, (155 - sqrt(15)) / 2400);
        add_vertex_orbit(&rule, simplex, (6 + sqrt(15)) / 21, (155 + sqrt(15)) / 2400);
    } else {
        add_vertex_orbit(&rule, simplex, 0.31088591926330060980, 0.018781320953002641800);
        add_vertex_orbit(&rule, simplex, 0.092735250310891226402, 0.012248840519393658257);
        add_edge_orbit(&rule, simplex, 0.045503704125649649492, 0.0070910034628469110730);
    }
    return rule;
}

Element element_of(const Simplex *simplex, bool revolved) {
    return (Element){simplex, simplex->dimension, revolved, rule_of(simplex),
                     rule_of(simplex->side)};
}

// The point of the cell at which the given nodes have these shares.
static Basis basis_among(const Simplex *simplex, int count, const int *nodes,
                         const double *shares) {
    double linear[MAX_CELL_VERTICES] = {0};
    for (int k = 0; k < count; k++)
        for (int end = 0; end < 2; end++) {
            int edge = nodes[k] - simplex->vertex_count;
            linear[edge < 0 ? nodes[k] : simplex->edges[edge][end]] += shares[k] / 2;
        }
    return element_basis(simplex, linear + 1);
}

Basis element_side_point(const Element *element, int side, int point) {
    const Simplex *simplex = element->simplex;
    return basis_among(simplex, simplex->side->vertex_count, simplex->sides[side],
                       element->side.points[point].linear);
}

int element_fine_point_count(const Element *element) {
    return element->cell.count << element->dimension;
}

Basis element_fine_point(const Element *element, int point) {
    static const int triangles[][MAX_CELL_VERTICES] = {{0, 3, 5}, {3, 1, 4}, {5, 4, 2}, {3, 4, 5}};
    static const int tetrahedra[][MAX_CELL_VERTICES] = {{0, 4, 6, 7}, {4, 1, 5, 8}, {6, 5, 2, 9},
                                                        {7, 8, 9, 3}, {4, 9, 5, 6}, {4, 9, 6, 7},
                                                        {4, 9, 7, 8}, {4, 9, 8, 5}};
    const int *part =
        (element->dimension == 2 ? triangles : tetrahedra)[point / element->cell.count];
    const Basis *whole = &element->cell.points[point % element->cell.count];
    Basis basis = basis_among(element->simplex, element->dimension + 1, part, whole->linear);
    basis.weight = whole->weight / (1 << element->dimension);
    return basis;
}
