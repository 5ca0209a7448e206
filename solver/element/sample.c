#include "solver/element/sample.h"

// The share of a cell's size within which a point is on the axis.
static const double ON_THE_AXIS = 1e-9;

Vector sample_value(const Simplex *simplex, const Basis *basis, const Vector *nodal) {
    Vector sum = {0};
    for (int a = 0; a < simplex->node_count; a++)
        sum = vector_add_scaled(sum, basis->quadratic[a], nodal[a]);
    return sum;
}

// Measured from a corner, so that a mesh far from the origin keeps its digits.
static Tensor slope_of(const Simplex *simplex, const Basis *basis, const Vector *nodal) {
    Tensor sum = {0};
    for (int a = 1; a < simplex->node_count; a++)
        EACH (i, DIM)
            EACH (j, DIM)
                sum.at[i][j] += basis->slope[a][j] * (nodal[a].at[i] - nodal[0].at[i]);
    return sum;
}

Place sample_place(const Element *element, const Mesh *mesh, int cell, const Basis *basis) {
    Vector positions[MAX_CELL_NODES] = {0};
    for (int a = 0; a < element->simplex->node_count; a++)
        positions[a] = node_position(mesh, mesh_cell(mesh, cell)[a]);
    Tensor map = slope_of(element->simplex, basis, positions);
    if (element->dimension == 2)
        map.at[2][2] = 1;
    Vector position = sample_value(element->simplex, basis, positions);
    double determinant = tensor_determinant(map);
    double turn = element->revolved ? 2 * M_PI * position.at[1] : 1;
    return (Place){position, basis->weight * determinant * turn,
                   tensor_scale(1 / determinant, tensor_adjugate(map))};
}

Tensor sample_gradient(const Element *element, const Place *place, const Basis *basis,
                       const Vector *nodal) {
    Tensor gradient = tensor_multiply(slope_of(element->simplex, basis, nodal), place->inverse);
    if (!element->revolved)
        return gradient;
    double radius = place->position.at[1];
    bool on_axis = radius * hypot(place->inverse.at[0][1], place->inverse.at[1][1]) < ON_THE_AXIS;
    gradient.at[2][2] =
        on_axis ? gradient.at[1][1] : sample_value(element->simplex, basis, nodal).at[1] / radius;
    return gradient;
}
