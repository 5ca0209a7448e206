// The axis y = 0 of an axisymmetric job.
#include <math.h>

#include "proto/base/memory.h"
#include "proto/domain/placement.h"
#include "proto/mesh/topology.h"
#include "proto/mesh/words.h"

// Over the largest radius: as far as single precision or a CAD kernel misses the axis, and a core
// so thin that it was hardly meant.
static const double ROUND_OFF = 1e-6, HAIRLINE = 1e-3;

bool snap_to_axis(Mesh *mesh, Diagnostics *faults) {
    MeshBox box = mesh_box(mesh);
    double slack = ROUND_OFF * box.high[1];
    if (box.low[1] < -slack) {
        diagnostics_add(faults, "/mesh/axisymmetric",
                        "y is the radius and cannot be negative, but after `scale` the mesh spans "
                        "%s; draw only the half above the x axis, or in a `geometry` cover the "
                        "rest with a hole",
                        words_span(mesh).text);
        return false;
    }
    for (int node = 0; node < mesh->node_count; node++)
        if (mesh_node(mesh, node)[1] <= slack)
            mesh_node(mesh, node)[1] = 0;
    for (int middle = mesh->vertex_count; middle < mesh->node_count; middle++)
        mesh_bend_edge(mesh, middle, mesh_point(mesh, middle));
    return true;
}

static bool lies_at_zero(const Mesh *mesh, int facet) {
    for (int k = 0; k < mesh_simplex(mesh)->side->node_count; k++)
        if (mesh_node(mesh, mesh_side_node(mesh, mesh_facet_from(mesh, facet, 0), k))[1] != 0)
            return false;
    return true;
}

bool is_on_axis(const Mesh *mesh, const Spec *spec, int facet) {
    return spec->mesh.axisymmetric && lies_at_zero(mesh, facet);
}

void place_axis(Domain *domain) {
    const Mesh *mesh = domain->mesh;
    Facets *axis = &domain->axis;
    axis->items = memory_array(mesh->facet_count, sizeof *axis->items);
    for (int facet = 0; facet < mesh->facet_count; facet++)
        if (lies_at_zero(mesh, facet))
            axis->items[axis->count++] = mesh_facet_from(mesh, facet, 0);
    axis->items = memory_resize(axis->items, axis->count, sizeof *axis->items);
    MeshBox box = mesh_box(mesh);
    if (box.low[1] > 0 && box.low[1] < HAIRLINE * box.high[1])
        warnings_add(
            &domain->warnings, "axis_missed",
            "The mesh stops at y = %g, just short of the axis, so its inner side is a thin "
            "rod with a boundary condition of its own. If no rod is meant, draw the mesh "
            "down to y = 0.",
            box.low[1]);
}
