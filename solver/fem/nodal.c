#include "solver/fem/nodal.h"

#include "proto/base/memory.h"

void nodal_set(const Space *space, const Expression *expression, GivenAt at, NodeSet region,
               const int *index, double *values, Failure *failure) {
    const Mesh *mesh = space->mesh;
    bool *done = memory_array(mesh->node_count, sizeof *done);
    at.dimension = space->element.dimension;
    // A rank may own a node of the region while it holds only cells outside it.
    for (int cell = 0; cell < mesh->cell_count; cell++) {
        if (!(region & (space->domain->solid[cell] ? NODES_OF_SOLID : NODES_OF_FLUID)))
            continue;
        for (int a = 0; a < space->element.simplex->node_count; a++) {
            int node = mesh_cell(mesh, cell)[a];
            if (index[node] >= 0 && !done[node]) {
                at.position = node_position(mesh, node);
                values[index[node]] = given_value(expression, at, failure);
            }
            done[node] = true;
        }
    }
    free(done);
}
