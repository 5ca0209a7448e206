#include "solver/fem/volume.h"

#include "proto/base/memory.h"
#include "solver/algebra/instruction_set.h"
#include "solver/element/sample.h"
#include "solver/fem/stiffness.h"

static VolumeMaker *const MAKERS[SET_COUNT][3] = {
    {volume_plane_baseline, volume_revolved_baseline, volume_space_baseline},
#ifdef __x86_64__
    {volume_plane_avx2, volume_revolved_avx2, volume_space_avx2},
    {volume_plane_avx512, volume_revolved_avx512, volume_space_avx512},
#endif
};

bool volume_cell_is_curved(const Mesh *mesh, int cell) {
    const Simplex *simplex = mesh_simplex(mesh);
    const int *nodes = mesh_cell(mesh, cell);
    for (int e = 0; e < simplex->edge_count; e++) {
        Vector start = node_position(mesh, nodes[simplex->edges[e][0]]);
        Vector end = node_position(mesh, nodes[simplex->edges[e][1]]);
        Vector middle = node_position(mesh, nodes[simplex->vertex_count + e]);
        Vector bulge = vector_add_scaled(vector_add(start, end), -2, middle);
        if (vector_length(bulge) > 1e-11 * vector_length(vector_subtract(end, start)))
            return true;
    }
    return false;
}

Volume *volume_create(const Space *space) {
    int geometry = space->element.dimension == 3 ? GEOMETRY_SPACE
                   : space->element.revolved     ? GEOMETRY_REVOLVED
                                                 : GEOMETRY_PLANE;
    double *stiffness = stiffness_of_cells(space);
    bool *curved = memory_array(space->mesh->cell_count, sizeof *curved);
    for (int c = 0; c < space->cell_count; c++)
        curved[space->cells[c]] = volume_cell_is_curved(space->mesh, space->cells[c]);
    Volume *volume = MAKERS[instruction_set()][geometry](space, stiffness, curved);
    free(curved);
    free(stiffness);
    return volume;
}
