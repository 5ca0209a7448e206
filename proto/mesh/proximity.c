#include "proto/mesh/proximity.h"

#include <math.h>

#include "proto/mesh/cell.h"
#include "proto/mesh/topology.h"

// A quadratic cell lies in the convex hull of its vertices and its edges' Bézier points.
Hull hull_of_cell(const Mesh *mesh, int cell) {
    const Simplex *simplex = mesh_simplex(mesh);
    const int *nodes = mesh_cell(mesh, cell);
    Hull hull = {.box = EMPTY_BOX, .slab_count = simplex->vertex_count};
    Point points[MAX_CELL_NODES];
    int count = simplex->node_count;
    for (int k = 0; k < count; k++) {
        points[k] = mesh_point(mesh, nodes[k]);
        if (k >= simplex->vertex_count)
            points[k] = point_minus(point_scaled(points[k], 2), mesh_chord_middle(mesh, nodes[k]));
        box_include(&hull.box, points[k]);
    }
    for (int side = 0; side < hull.slab_count; side++) {
        Point normal = hull.slabs[side].normal = side_normal(mesh, (Facet){cell, side});
        double low = INFINITY, high = -INFINITY;
        for (int k = 0; k < count; k++) {
            double height = point_dot(normal, point_minus(points[k], point_of(hull.box.low, 3)));
            low = height < low ? height : low;
            high = height > high ? height : high;
        }
        hull.slabs[side].low = low;
        hull.slabs[side].high = high;
    }
    return hull;
}

bool hull_may_meet(const Hull *hull, const MeshBox *box) {
    for (int k = 0; k < 3; k++)
        if (box->high[k] < hull->box.low[k] || box->low[k] > hull->box.high[k])
            return false;
    for (int side = 0; side < hull->slab_count; side++) {
        double low = 0, high = 0;
        for (int k = 0; k < 3; k++) {
            double normal = hull->slabs[side].normal.at[k];
            low += normal * ((normal > 0 ? box->low : box->high)[k] - hull->box.low[k]);
            high += normal * ((normal > 0 ? box->high : box->low)[k] - hull->box.low[k]);
        }
        if (high < hull->slabs[side].low || low > hull->slabs[side].high)
            return false;
    }
    return true;
}

double cell_thickness(const Mesh *mesh, int cell) {
    Point center = {0};
    for (int k = 0; k <= mesh->dimension; k++)
        center = point_along(center, 1.0 / (mesh->dimension + 1),
                             mesh_point(mesh, mesh_cell(mesh, cell)[k]));
    double least = INFINITY;
    for (Facet facet = {cell, 0}; facet.side <= mesh->dimension; facet.side++) {
        Point normal = side_normal(mesh, facet),
              on = mesh_point(mesh, mesh_side_node(mesh, facet, 0));
        least =
            fmin(least, fabs(point_dot(point_minus(on, center), normal)) / point_length(normal));
    }
    return (mesh->dimension + 1) * least;
}

double side_bulge(const Mesh *mesh, Facet facet) {
    double most = 0;
    for (int k = mesh->dimension; k < mesh_simplex(mesh)->side->node_count; k++) {
        int middle = mesh_side_node(mesh, facet, k);
        most =
            fmax(most, point_distance(mesh_point(mesh, middle), mesh_chord_middle(mesh, middle)));
    }
    return most;
}

bool side_faces(const Mesh *mesh, Facet near, Facet far, double reach) {
    return point_dot(side_normal(mesh, near), side_normal(mesh, far)) < 0 &&
           side_distance(mesh, far, side_center(mesh, near)) <= reach;
}
