#include "solver/fem/side_tractions.h"

#include "proto/base/memory.h"
#include "solver/fem/solution.h"

typedef struct TractionPoint {
    Place place;
    Vector rest_normal;
} TractionPoint;

TractionSides traction_sides_create(const Space *space, Facets facets) {
    const Element *element = &space->element;
    TractionSides sides = {space, facets, memory_array(MAX_CELL_VERTICES, sizeof *sides.bases),
                           memory_array(facets.count, element->side.count * sizeof(TractionPoint))};
    for (int side = 0; side <= element->dimension; side++)
        for (int q = 0; q < element->side.count; q++)
            sides.bases[side][q] = element_side_point(element, side, q);
    TractionPoint *point = sides.points;
    for (const Facet *facet = facets.items; facet < facets.items + facets.count; facet++) {
        Side side = side_of(element, space->mesh, *facet);
        for (int q = 0; q < side.point_count; q++)
            *point++ = (TractionPoint){
                sample_place(element, space->mesh, facet->cell, &sides.bases[facet->side][q]),
                normal_of(side.tangents[q])};
    }
    return sides;
}

void traction_sides_destroy(TractionSides *sides) {
    free(sides->facets.items);
    free(sides->bases);
    free(sides->points);
}

static void set_point(Fluid fluid, Tensor gradient, double pressure, Vector normal, int q,
                      SideTractions *found) {
    Vector felt = found->solved[q] = tensor_apply(fluid_stress(fluid, gradient, pressure), normal);
    if (!fluid.symmetric_stress) {
        fluid.symmetric_stress = true;
        felt = tensor_apply(fluid_stress(fluid, gradient, 0), normal);
    }
    found->shear[q] = vector_subtract(
        vector_scale(vector_dot(felt, normal) / vector_dot(normal, normal), normal), felt);
    found->normals[q] = normal;
}

void side_tractions(const TractionSides *sides, int index, const double *state,
                    SideTractions *found) {
    const Space *space = sides->space;
    const Element *element = &space->element;
    Facet facet = sides->facets.items[index];
    const int *nodes = mesh_cell(space->mesh, facet.cell), count = element->simplex->node_count;
    Vector velocity[MAX_CELL_NODES], displacement[MAX_CELL_NODES];
    solution_gather(space, state, FIELD_VELOCITY, count, nodes, velocity);
    if (space->spec->has_solid)
        solution_gather(space, state, FIELD_DISPLACEMENT, count, nodes, displacement);
    Fluid fluid = fluid_of(&space->spec->fluid);
    for (int q = 0; q < element->side.count; q++) {
        const TractionPoint *point = &sides->points[(size_t)index * element->side.count + q];
        const Basis *basis = &sides->bases[facet.side][q];
        Tensor gradient = sample_gradient(element, &point->place, basis, velocity);
        Vector normal = point->rest_normal;
        if (space->spec->has_solid) {
            Point at = {.velocity_gradient = gradient,
                        .displacement_gradient =
                            sample_gradient(element, &point->place, basis, displacement)};
            gradient = fluid_motion(at).true_gradient;
            normal = solution_normal(at, normal);
        }
        double pressure = 0;
        for (int a = 0; a <= element->dimension; a++)
            pressure += basis->linear[a] * state[space->index[FIELD_PRESSURE][nodes[a]]];
        set_point(fluid, gradient, pressure, normal, q, found);
    }
}
