// Finds the connected bodies of fluid.
#include <stdlib.h>

#include "proto/base/memory.h"
#include "proto/base/sets.h"
#include "proto/domain/placement.h"

Bodies find_fluid_bodies(const Domain *domain) {
    const Mesh *mesh = domain->mesh;
    int *sets = sets_create(mesh->vertex_count);
    bool *wet = memory_array(mesh->vertex_count, sizeof *wet);
    for (int cell = 0; cell < mesh->cell_count; cell++)
        for (int a = 0; a <= mesh->dimension && !domain->solid[cell]; a++) {
            wet[mesh_cell(mesh, cell)[a]] = true;
            sets_join(sets, mesh_cell(mesh, cell)[0], mesh_cell(mesh, cell)[a]);
        }
    Bodies bodies = {.of_vertex = memory_array(mesh->vertex_count, sizeof(int)),
                     .first_vertices = memory_array(mesh->vertex_count, sizeof(int))};
    for (int vertex = 0; vertex < mesh->vertex_count; vertex++) {
        int first = sets_find(sets, vertex);
        if (!wet[vertex]) {
            bodies.of_vertex[vertex] = -1;
        } else if (first < vertex) {
            bodies.of_vertex[vertex] = bodies.of_vertex[first];
        } else {
            bodies.of_vertex[vertex] = bodies.count;
            bodies.first_vertices[bodies.count++] = vertex;
        }
    }
    bodies.first_vertices = memory_resize(bodies.first_vertices, bodies.count, sizeof(int));
    free(wet);
    free(sets);
    return bodies;
}
