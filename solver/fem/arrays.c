#include "solver/fem/arrays.h"

#include "proto/base/memory.h"

int arrays_name(const Assembly *assembly, NodalArray arrays[FIELD_COUNT]) {
    int count = spec_field_count(assembly->space.spec);
    for (int f = 0; f < count; f++)
        arrays[f] = (NodalArray){field_name(f), f == FIELD_PRESSURE ? 1 : MAX_DIMENSION, NULL};
    return count;
}

static Vector moved_position(const Space *space, const double *values, int node) {
    Vector position = node_position(space->mesh, node);
    int entry = space->index[FIELD_DISPLACEMENT][node];
    return entry < 0 ? position
                     : vector_add(position, vector_at(values + entry, space->element.dimension));
}

// Pressure is linear along an edge, but for the background's rise along its bulge. It stays 0 at
// the nodes that only the solid has.
static void spread_pressure(const Space *space, Vector gradient, const double *values,
                            double *pressure) {
    const Simplex *simplex = space->element.simplex;
    for (int cell = 0; cell < space->mesh->cell_count; cell++)
        for (int e = 0; e < simplex->edge_count && !space->domain->solid[cell]; e++) {
            const int *nodes = mesh_cell(space->mesh, cell);
            int a = nodes[simplex->edges[e][0]], b = nodes[simplex->edges[e][1]];
            int middle = nodes[simplex->vertex_count + e];
            pressure[middle] = (pressure[a] + pressure[b]) / 2;
            if (vector_dot(gradient, gradient) == 0)
                continue;
            Vector ends =
                vector_add(moved_position(space, values, a), moved_position(space, values, b));
            pressure[middle] += vector_dot(
                gradient, vector_add_scaled(moved_position(space, values, middle), -0.5, ends));
        }
}

PetscErrorCode arrays_fill(const Assembly *assembly, double t, Vec state,
                           NodalArray arrays[FIELD_COUNT]) {
    const Space *space = &assembly->space;
    BackgroundValue background;
    PetscCall(background_value(&assembly->background, t, &background, &(Failure){0}));
    const double *values;
    PetscCall(space_read(space, state, &values));
    for (int f = 0, count = arrays_name(assembly, arrays); f < count; f++)
        arrays[f].values = space_field_at_nodes(space, values, f, arrays[f].columns);
    spread_pressure(space, background.gradient, values, arrays[FIELD_PRESSURE].values);
    return space_end_read(state, &values);
}
