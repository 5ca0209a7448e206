#include "proto/mesh/mesh.h"

#include <math.h>
#include <stdlib.h>

#include "proto/mesh/groups.h"
#include "proto/mesh/point.h"

void mesh_free(Mesh *mesh) {
    if (!mesh)
        return;
    groups_clear(mesh);
    free(mesh->facets);
    free(mesh->edges);
    free(mesh->cell_facets);
    free(mesh->cell_nodes);
    free(mesh->coordinates);
    free(mesh);
}

MeshBox mesh_box(const Mesh *mesh) {
    MeshBox box = EMPTY_BOX;
    for (int node = 0; node < mesh->node_count; node++)
        box_include(&box, mesh_point(mesh, node));
    return box;
}

double box_extent(MeshBox box) {
    return fmax(fmax(box.high[0] - box.low[0], box.high[1] - box.low[1]), box.high[2] - box.low[2]);
}
