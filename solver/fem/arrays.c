#include "solver/fem/arrays.h"

#include "proto/base/memory.h"

int arrays_name(const Assembly *assembly, NodalArray arrays[MAX_NODAL_ARRAYS]) {
    int count = spec_field_count(assembly->space.spec);
    for (int f = 0; f < count; f++)
        arrays[f] = (NodalArray){field_name(f), f == FIELD_PRESSURE ? 1 : MAX_DIMENSION, NULL};
    return count;
}

static Vector vector_of_node(const Space *space, const double *values, Field field, int node) {
    size_t dimension = space->element.dimension;
    return vector_at(values + space->mesh_order.field_start[field] + dimension * node,
                     space->element.dimension);
}

static Vector moved_position(const Space *space, const double *values, int node) {
    Vector position = node_position(space->mesh, node);
    return space->spec->has_solid
               ? vector_add(position, vector_of_node(space, values, FIELD_DISPLACEMENT, node))
               : position;
}

// Pressure is linear along an edge, but for the background's rise along its bulge. It stays 0 at
// the nodes that only the solid has.
static void spread_pressure(const Space *space, Vector gradient, const double *values,
                            double *pressure) {
    const Simplex *simplex = space->element.simplex;
    memcpy(pressure, values + space->mesh_order.field_start[FIELD_PRESSURE],
           space->mesh->vertex_count * sizeof *pressure);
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

int arrays_fill(const Assembly *assembly, double t, const double *values,
                NodalArray arrays[MAX_NODAL_ARRAYS]) {
    const Space *space = &assembly->space;
    int count = arrays_name(assembly, arrays);
    for (int f = 0; f < count; f++) {
        double *rows = memory_array(space->mesh->node_count, arrays[f].columns * sizeof *rows);
        if (f == FIELD_PRESSURE)
            spread_pressure(space,
                            background_value(&assembly->background, t, &(Failure){0}).gradient,
                            values, rows);
        for (int node = 0; node < space->mesh->node_count && f != FIELD_PRESSURE; node++)
            vector_store(vector_of_node(space, values, f, node),
                         &rows[MAX_DIMENSION * (size_t)node], MAX_DIMENSION);
        arrays[f].values = rows;
    }
    return count;
}
