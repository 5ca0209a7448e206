#include "proto/mesh/proximity.h"

#include <math.h>

#include "proto/mesh/cell.h"
#include "proto/mesh/placement.h"
#include "proto/mesh/topology.h"

static void widen(double *low, double *high, double value) {
    *low = value < *low ? value : *low;
    *high = value > *high ? value : *high;
}

// A quadratic cell lies in the convex hull of its vertices and its sides' Bézier points.
Hull hull_of_cell(const Mesh *mesh, int cell) {
    const int *nodes = mesh->cells[cell];
    Hull hull = {.box = {{INFINITY, INFINITY}, {-INFINITY, -INFINITY}}};
    double points[6][2];
    for (int side = 0; side < 3; side++) {
        const double *a = mesh->nodes[nodes[side]], *b = mesh->nodes[nodes[(side + 1) % 3]];
        for (int k = 0; k < 2; k++) {
            points[side][k] = a[k];
            points[3 + side][k] = 2 * mesh->nodes[nodes[3 + side]][k] - (a[k] + b[k]) / 2;
            widen(&hull.box.low[k], &hull.box.high[k], points[side][k]);
            widen(&hull.box.low[k], &hull.box.high[k], points[3 + side][k]);
        }
        hull.slabs[side].normal[0] = b[1] - a[1];
        hull.slabs[side].normal[1] = a[0] - b[0];
    }
    for (int side = 0; side < 3; side++) {
        const double *normal = hull.slabs[side].normal;
        hull.slabs[side].low = INFINITY;
        hull.slabs[side].high = -INFINITY;
        for (int i = 0; i < 6; i++)
            widen(&hull.slabs[side].low, &hull.slabs[side].high,
                  normal[0] * (points[i][0] - hull.box.low[0]) +
                      normal[1] * (points[i][1] - hull.box.low[1]));
    }
    return hull;
}

bool hull_may_meet(const Hull *hull, const Box *box) {
    for (int k = 0; k < 2; k++)
        if (box->high[k] < hull->box.low[k] || box->low[k] > hull->box.high[k])
            return false;
    for (int side = 0; side < 3; side++) {
        double low = 0, high = 0;
        for (int k = 0; k < 2; k++) {
            double normal = hull->slabs[side].normal[k];
            low += normal * ((normal > 0 ? box->low : box->high)[k] - hull->box.low[k]);
            high += normal * ((normal > 0 ? box->high : box->low)[k] - hull->box.low[k]);
        }
        if (high < hull->slabs[side].low || low > hull->slabs[side].high)
            return false;
    }
    return true;
}

static void side_vector(const Mesh *mesh, Facet facet, double vector[2]) {
    const int *nodes = mesh->cells[facet.cell];
    for (int k = 0; k < 2; k++)
        vector[k] = mesh->nodes[nodes[(facet.side + 1) % 3]][k] - mesh->nodes[nodes[facet.side]][k];
}

double cell_thickness(const Mesh *mesh, int cell) {
    double sides[3][2], longest = 0;
    for (int side = 0; side < 3; side++) {
        side_vector(mesh, (Facet){cell, side}, sides[side]);
        longest = fmax(longest, hypot(sides[side][0], sides[side][1]));
    }
    return fabs(sides[0][0] * sides[1][1] - sides[0][1] * sides[1][0]) / longest;
}

double edge_bulge(const Mesh *mesh, int edge) {
    const int *ends = mesh->edges[edge].vertices;
    const double *a = mesh->nodes[ends[0]], *b = mesh->nodes[ends[1]];
    const double *middle = mesh_edge_middle(mesh, edge);
    return hypot(middle[0] - (a[0] + b[0]) / 2, middle[1] - (a[1] + b[1]) / 2);
}

double node_distance_to_cell(const Mesh *mesh, int node, int cell) {
    double reference[2];
    return cell_locate(mesh, cell, mesh->nodes[node], reference);
}

bool edge_faces(const Mesh *mesh, int edge, int other, double reach) {
    Facet near = facet_in_cell(mesh, edge, mesh->edges[edge].cells[0]);
    Facet far = facet_in_cell(mesh, other, mesh->edges[other].cells[0]);
    double a[2], b[2];
    side_vector(mesh, near, a);
    side_vector(mesh, far, b);
    return a[0] * b[0] + a[1] * b[1] < 0 &&
           cell_side_distance(mesh, far.cell, far.side, mesh_edge_middle(mesh, edge)) <= reach;
}
