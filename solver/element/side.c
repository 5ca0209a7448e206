#include "solver/element/side.h"

static const double ROUND_OFF_ANGLE = 1e-6;

// Without the turn about an axis, or a unit of depth.
static Slopes slopes_in_mesh(const Side *side, int point, const Vector *nodal) {
    const Basis *basis = &side->element->side.points[point];
    Slopes slopes = {0};
    for (int a = 1; a < side->node_count; a++)
        for (int j = 0; j < side->element->dimension - 1; j++)
            slopes.along[j] = vector_add_scaled(slopes.along[j], basis->slope[a][j],
                                                vector_subtract(nodal[a], nodal[0]));
    slopes.along[0] = vector_scale(basis->weight, slopes.along[0]);
    return slopes;
}

Vector side_value(const Side *side, int point, const Vector *nodal) {
    return sample_value(side->element->simplex->side, &side->element->side.points[point], nodal);
}

Slopes side_slopes(const Side *side, int point, const Vector *nodal) {
    Slopes slopes = slopes_in_mesh(side, point, nodal);
    if (side->element->revolved)
        slopes.along[1].at[2] = 2 * M_PI * side_value(side, point, nodal).at[1];
    return slopes;
}

Side side_of(const Element *element, const Mesh *mesh, Facet facet) {
    Side side = {.element = element,
                 .facet = facet,
                 .node_count = element->simplex->side->node_count,
                 .point_count = element->side.count};
    Vector positions[MAX_SIDE_NODES] = {0};
    for (int a = 0; a < side.node_count; a++) {
        side.nodes[a] = mesh_side_node(mesh, facet, a);
        positions[a] = node_position(mesh, side.nodes[a]);
    }
    for (int q = 0; q < side.point_count; q++) {
        side.positions[q] = side_value(&side, q, positions);
        side.tangents[q] = side_slopes(&side, q, positions);
        if (element->dimension == 2 && !element->revolved)
            side.tangents[q].along[1] = vector_axis(2);
    }
    return side;
}

Vector side_nodal_normal(const Side *side, int node) {
    Vector sum = {0};
    for (int q = 0; q < side->point_count; q++)
        sum = vector_add_scaled(sum, side->element->side.points[q].quadratic[node],
                                normal_of(side->tangents[q]));
    return sum;
}

// Without the turn, which vanishes on the axis.
static Vector normal_in_mesh(const Side *side, int point) {
    Slopes tangents = side->tangents[point];
    if (side->element->dimension == 2)
        tangents.along[1] = vector_axis(2);
    return normal_of(tangents);
}

// Weighed by the node's own function, no flow crosses the boundary when the velocity is normal to
// the sum. But the function of a triangle's vertex has no weight.
Vector side_normal_share(const Side *side, int node) {
    bool weightless = side->element->dimension == 3 && node < MAX_SIDE_VERTICES;
    Vector sum = {0};
    for (int q = 0; q < side->point_count; q++) {
        const Basis *basis = &side->element->side.points[q];
        sum = vector_add_scaled(sum, weightless ? basis->linear[node] : basis->quadratic[node],
                                normal_in_mesh(side, q));
    }
    return sum;
}

static Vector whole_normal(const Side *side) {
    Vector sum = {0};
    for (int q = 0; q < side->point_count; q++)
        sum = vector_add(sum, normal_in_mesh(side, q));
    return sum;
}

Vector side_direction(const Side *side) {
    return vector_unit(whole_normal(side));
}

bool side_is_flat(const Side *side) {
    Vector mean = side_direction(side);
    for (int q = 0; q < side->point_count; q++)
        if (vector_length(vector_cross(vector_unit(normal_in_mesh(side, q)), mean)) >
            ROUND_OFF_ANGLE)
            return false;
    return true;
}

bool side_lies_along(const Side *side, Vector direction) {
    for (int q = 0; q < side->point_count; q++)
        if (fabs(vector_dot(vector_unit(normal_in_mesh(side, q)), direction)) > ROUND_OFF_ANGLE)
            return false;
    return true;
}

double side_size(const Side *side) {
    double measure = vector_length(whole_normal(side));
    return side->element->dimension == 2 ? measure : sqrt(4 / sqrt(3) * measure);
}

Slopes slopes_dual(Slopes tangents) {
    Vector normal = normal_of(tangents);
    normal = vector_scale(1 / vector_dot(normal, normal), normal);
    return (Slopes){
        {vector_cross(tangents.along[1], normal), vector_cross(normal, tangents.along[0])}};
}

Tensor developed_gradient(Slopes tangents, Slopes field) {
    Slopes duals = slopes_dual(tangents);
    Vector normal = vector_unit(normal_of(tangents));
    double spread =
        vector_dot(field.along[0], duals.along[0]) + vector_dot(field.along[1], duals.along[1]);
    Tensor gradient;
    for (int i = 0; i < MAX_DIMENSION; i++)
        for (int j = 0; j < MAX_DIMENSION; j++)
            gradient.at[i][j] = field.along[0].at[i] * duals.along[0].at[j] +
                                field.along[1].at[i] * duals.along[1].at[j] -
                                spread * normal.at[i] * normal.at[j];
    return gradient;
}
