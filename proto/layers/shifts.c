// The shifts solve -Δs + s / reach² = 0 on linear cells, by conjugate gradients. The second term
// keeps the change near the walls, and the iterations few on a mesh of any size.
#include <stdlib.h>

#include "proto/base/memory.h"
#include "proto/layers/plan.h"
#include "proto/mesh/cell.h"

static const double REACH_IN_THICKNESSES = 6, REACH_IN_CELLS = 3;
static const double TOLERANCE = 1e-4;
enum { MOST_ITERATIONS = 2000 };

typedef struct {
    const Plan *plan;
    double *diagonal; // for each vertex; 0 outside the fluid
    double *coupling; // for each edge
} Matrix;

double straight_measure(const Mesh *mesh, int cell) {
    const int *vertices = mesh_cell(mesh, cell);
    Point spans[3] = {[2] = Z_AXIS};
    for (int k = 0; k < mesh->dimension; k++)
        spans[k] = point_minus(mesh_point(mesh, vertices[k + 1]), mesh_point(mesh, vertices[0]));
    return point_determinant(spans[0], spans[1], spans[2]) / (mesh->dimension == 2 ? 2 : 6);
}

static int vertex_across(const Simplex *simplex, int side) {
    int vertex = simplex->dimension * simplex->vertex_count / 2; // the sum of them all
    for (int k = 0; k < simplex->dimension; k++)
        vertex -= simplex->sides[side][k];
    return vertex;
}

static void add_cell(Matrix *matrix, int cell, double stiffness) {
    const Mesh *mesh = matrix->plan->mesh;
    const LayerSpec *spec = matrix->plan->spec;
    const Simplex *simplex = mesh_simplex(mesh);
    const int *nodes = mesh_cell(mesh, cell);
    double measure = straight_measure(mesh, cell);
    double reach = REACH_IN_THICKNESSES * layers_thickness(spec, spec->count) +
                   REACH_IN_CELLS * pow(measure, 1.0 / mesh->dimension);
    Point slopes[MAX_CELL_VERTICES] = {0};
    for (int side = 0; side < simplex->vertex_count; side++)
        slopes[vertex_across(simplex, side)] =
            point_scaled(side_normal(mesh, (Facet){cell, side}), 1 / (mesh->dimension * measure));
    for (int k = 0; k < simplex->vertex_count; k++)
        matrix->diagonal[nodes[k]] += measure * (stiffness * point_dot(slopes[k], slopes[k]) +
                                                 1 / (simplex->vertex_count * reach * reach));
    for (int e = 0; e < simplex->edge_count; e++)
        matrix->coupling[nodes[simplex->vertex_count + e] - mesh->vertex_count] +=
            measure * stiffness *
            point_dot(slopes[simplex->edges[e][0]], slopes[simplex->edges[e][1]]);
}

// Leaves out the rows of what is given, and scales the others by their diagonals.
static void multiply(const Matrix *matrix, const Point *in, Point *out) {
    const Mesh *mesh = matrix->plan->mesh;
    for (int v = 0; v < mesh->vertex_count; v++)
        out[v] = point_scaled(in[v], matrix->diagonal[v]);
    for (int e = 0; e < mesh->edge_count; e++) {
        const int *ends = mesh->edges[e].vertices;
        for (int k = 0; k < 2; k++)
            out[ends[k]] = point_along(out[ends[k]], matrix->coupling[e], in[ends[1 - k]]);
    }
    for (int v = 0; v < mesh->vertex_count; v++) {
        const Guide *guide = &matrix->plan->guides[v];
        bool is_free = !guide->is_on_wall && matrix->diagonal[v] > 0;
        out[v] = point_scaled(guide_allow(guide, out[v]), is_free ? 1 / matrix->diagonal[v] : 0);
    }
}

// The product in which the scaled matrix is symmetric.
static double product(const Matrix *matrix, const Point *a, const Point *b) {
    double sum = 0;
    for (int v = 0; v < matrix->plan->mesh->vertex_count; v++)
        sum += matrix->diagonal[v] * point_dot(a[v], b[v]);
    return sum;
}

static void solve(const Matrix *matrix, Point *shifts) {
    int count = matrix->plan->mesh->vertex_count;
    Point *excess = memory_array(3 * (size_t)count, sizeof *excess);
    Point *search = excess + count, *image = search + count;
    multiply(matrix, shifts, excess);
    double square = product(matrix, excess, excess), goal = TOLERANCE * TOLERANCE * square;
    double kept = 0;
    for (int i = 0; i < MOST_ITERATIONS && square > goal; i++) {
        for (int v = 0; v < count; v++)
            search[v] = point_along(excess[v], kept, search[v]);
        multiply(matrix, search, image);
        double step = square / product(matrix, search, image), before = square;
        for (int v = 0; v < count; v++) {
            shifts[v] = point_along(shifts[v], -step, search[v]);
            excess[v] = point_along(excess[v], -step, image[v]);
        }
        square = product(matrix, excess, excess);
        kept = square / before;
    }
    free(excess);
}

void shifts_find(Plan *plan, const double *stiffness) {
    const Mesh *mesh = plan->mesh;
    Matrix matrix = {plan, memory_array(mesh->vertex_count, sizeof(double)),
                     memory_array(mesh->edge_count, sizeof(double))};
    for (int cell = 0; cell < mesh->cell_count; cell++)
        if (plan->is_fluid[cell])
            add_cell(&matrix, cell, stiffness[cell]);
    for (int v = 0; v < mesh->vertex_count; v++)
        plan->shifts[v] = point_scaled(plan->guides[v].rise, plan->guides[v].thickness);
    solve(&matrix, plan->shifts);
    free(matrix.diagonal);
    free(matrix.coupling);
}
