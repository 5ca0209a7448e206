#include "solver/fem/stiffness.h"

#include "proto/base/memory.h"
#include "solver/element/side.h"
#include "solver/physics/mesh_motion.h"

typedef struct {
    Vector *items;
    int count;
} Points;

// The nodes of the sides where the fluid meets the solid, or else the outside.
static Points fluid_outline(const Domain *domain, bool at_solid) {
    const Mesh *mesh = domain->mesh;
    const Simplex *simplex = mesh_simplex(mesh);
    Points outline = {memory_array(mesh->node_count, sizeof(Vector)), 0};
    bool *listed = memory_array(mesh->node_count, sizeof *listed);
    for (int cell = 0; cell < mesh->cell_count; cell++)
        for (int side = 0; side < simplex->vertex_count; side++) {
            Facet facet = {cell, side};
            if (!facet_bounds_fluid(domain, facet) ||
                facet_touches_solid(domain, facet) != at_solid)
                continue;
            for (int k = 0; k < simplex->side->node_count; k++) {
                int node = mesh_side_node(mesh, facet, k);
                if (!listed[node])
                    outline.items[outline.count++] = node_position(mesh, node);
                listed[node] = true;
            }
        }
    free(listed);
    return outline;
}

static double distance_to(const Points *points, Vector from) {
    double least = INFINITY;
    for (int i = 0; i < points->count; i++) {
        Vector gap = vector_subtract(points->items[i], from);
        double square = vector_dot(gap, gap);
        least = square < least ? square : least;
    }
    return sqrt(least);
}

double *stiffness_of_cells(const Space *space) {
    if (!space->spec->has_solid || !space->spec->solid.stiffened_mesh)
        return NULL;
    double *stiffness = memory_array(space->mesh->cell_count, sizeof *stiffness);
    Points solid = fluid_outline(space->domain, true), wall = fluid_outline(space->domain, false);
    Basis centroid = element_centroid(space->element.simplex);
    for (int c = 0; c < space->cell_count; c++) {
        int cell = space->cells[c];
        Vector centre = sample_place(&space->element, space->mesh, cell, &centroid).position;
        stiffness[cell] = wall.count == 0 ? 1
                                          : mesh_motion_stiffness(distance_to(&solid, centre),
                                                                  distance_to(&wall, centre));
    }
    free(solid.items);
    free(wall.items);
    return stiffness;
}
