#include "solver/fem/solution.h"

void solution_gather(const Space *space, const double *values, Field field, int count,
                     const int *nodes, Vector *nodal) {
    for (int a = 0; a < count; a++) {
        int entry = space->index[field][nodes[a]];
        nodal[a] = values && entry >= 0 ? vector_at(values + entry, space->element.dimension)
                                        : (Vector){0};
    }
}

Sample solution_at(const Space *space, const double *state, int cell, const Basis *basis) {
    const Element *element = &space->element;
    const int *nodes = mesh_cell(space->mesh, cell);
    Place place = sample_place(element, space->mesh, cell, basis);
    Sample sample = {.position = place.position, .volume = place.volume};
    Vector nodal[MAX_CELL_NODES];
    solution_gather(space, state, FIELD_VELOCITY, element->simplex->node_count, nodes, nodal);
    sample.point.velocity = sample_value(element->simplex, basis, nodal);
    sample.point.velocity_gradient = sample_gradient(element, &place, basis, nodal);
    if (space->spec->has_solid) {
        solution_gather(space, state, FIELD_DISPLACEMENT, element->simplex->node_count, nodes,
                        nodal);
        sample.displacement = sample_value(element->simplex, basis, nodal);
        sample.point.displacement_gradient = sample_gradient(element, &place, basis, nodal);
    }
    for (int a = 0; a <= element->dimension && !space->domain->solid[cell]; a++)
        sample.point.pressure += basis->linear[a] * state[space->index[FIELD_PRESSURE][nodes[a]]];
    return sample;
}

Sample solution_in_full(const Background *background, const double *state, int cell,
                        const Basis *basis) {
    const Space *space = background->enclosures->space;
    Sample sample = solution_at(space, state, cell, basis);
    if (!space->domain->solid[cell])
        sample.point.pressure +=
            background_in_cell(background, cell, vector_add(sample.position, sample.displacement));
    return sample;
}
