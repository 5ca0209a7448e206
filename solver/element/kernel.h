// The weak form on one cell, and its exact derivative. As generic as the physics.
// Callers pass constants for `kind` and the flags, so that each use compiles to its own kernel.
#pragma once

#include <math.h>

#include "solver/element/element.h"
#include "solver/physics/fluid.h"
#include "solver/physics/mesh_motion.h"
#include "solver/physics/solid.h"

enum {
    CELL_VERTICES = DIM + 1,
    CELL_NODES = CELL_VERTICES * (DIM + 2) / 2,
    CELL_POINTS = DIM == 2 ? TRIANGLE_POINTS : TETRAHEDRON_POINTS,
};

typedef enum { CELL_FLUID, CELL_MOVING_FLUID, CELL_SOLID } CellKind;

typedef struct {
    Fluid fluid;
    Solid solid;
    bool stiffened_mesh, stabilised;
    const Basis *points; // of the cell's rule
} Equations;

// The map from the reference simplex, at one point. About an axis it takes in the turn, so that the
// hoop entry of `inverse` is 1 / r and `determinant` has the factor 2πr.
typedef struct {
    Tensor inverse;
    Real determinant;
} Metric;

typedef struct {
    const Metric *metrics; // one per point if it `varies`, otherwise one for all
    bool varies;
    Real mesh_stiffness;
} CellShape;

typedef struct {
    Vector velocity[CELL_NODES], displacement[CELL_NODES];
    Real pressure[CELL_VERTICES];
} CellValues;

typedef struct {
    CellValues values;
    Vector acceleration[CELL_NODES], mesh_velocity[CELL_NODES];
} CellState;

// Each equation is stored as the unknown that tests it: momentum as velocity, and so on.
typedef struct {
    CellValues rows;
    Real volume_ratio[CELL_POINTS]; // J, unless the mesh is fixed
} CellResidual;

static inline Vector cell_value(const Basis *basis, const Vector nodal[CELL_NODES]) {
    Vector sum = vector_scale(real_of(basis->quadratic[0]), nodal[0]);
    EACH (a, CELL_NODES - 1)
        sum = vector_add_scaled(sum, real_of(basis->quadratic[a + 1]), nodal[a + 1]);
    return sum;
}

static inline Real cell_pressure(const Basis *basis, const Real nodal[CELL_VERTICES]) {
    Real sum = basis->linear[0] * nodal[0];
    EACH (a, CELL_VERTICES - 1)
        sum += basis->linear[a + 1] * nodal[a + 1];
    return sum;
}

// A vertex's function is level along all but its own axis, and so is that of an edge between two
// such vertices. Knowing which slopes are zero saves a third of the work.
static inline bool cell_slopes_along(int node, int axis) {
    static const int vertices[][MAX_CELL_NODES] = {{1, 2, 4, 3, 6, 5},
                                                   {1, 2, 4, 8, 3, 6, 5, 9, 10, 12}}; // as bits
    return vertices[DIM - 2][node] & (1 | 2 << axis);
}

// The gradient along the reference simplex's axes.
static inline Tensor cell_slope(const Basis *basis, const Vector nodal[CELL_NODES]) {
    Tensor sum;
    EACH (i, DIM)
        EACH (j, DIM) {
            sum.at[i][j] = basis->slope[0][j] * nodal[0].at[i];
            EACH (a, CELL_NODES)
                if (a > 0 && cell_slopes_along(a, j))
                    sum.at[i][j] += basis->slope[a][j] * nodal[a].at[i];
        }
    IF_REVOLVED(sum.hoop = cell_value(basis, nodal).at[1]);
    return sum;
}

static inline Metric cell_metric(const Basis *basis, const Vector positions[CELL_NODES]) {
    // Measured from a corner, so that a mesh far from the origin keeps its digits.
    Vector offsets[CELL_NODES];
    for (int a = 0; a < CELL_NODES; a++)
        offsets[a] = vector_subtract(positions[a], positions[0]);
    Tensor map = cell_slope(basis, offsets);
    IF_REVOLVED(map.hoop += positions[0].at[1]);
    Real determinant = tensor_determinant(map);
    return (Metric){tensor_scale(1 / determinant, tensor_adjugate(map)),
                    determinant IF_REVOLVED(*2 * M_PI)};
}

// All of a Point but its rates.
static inline Point cell_point(CellKind kind, const Basis *basis, const Metric *metric,
                               const CellValues *values) {
    Point point = {.velocity = cell_value(basis, values->velocity)};
    if (kind != CELL_SOLID) {
        point.velocity_gradient =
            tensor_multiply(cell_slope(basis, values->velocity), metric->inverse);
        point.pressure = cell_pressure(basis, values->pressure);
    }
    if (kind != CELL_FLUID)
        point.displacement_gradient =
            tensor_multiply(cell_slope(basis, values->displacement), metric->inverse);
    return point;
}

static inline Point cell_state_point(CellKind kind, const Basis *basis, const Metric *metric,
                                     const CellState *state) {
    Point at = cell_point(kind, basis, metric, &state->values);
    at.acceleration = cell_value(basis, state->acceleration);
    if (kind == CELL_MOVING_FLUID)
        at.mesh_velocity = cell_value(basis, state->mesh_velocity);
    return at;
}

// A change of the values changes their rates `shift` times as much.
static inline Point cell_point_change(CellKind kind, const Basis *basis, const Metric *metric,
                                      const CellValues *direction, double shift) {
    Point by = cell_point(kind, basis, metric, direction);
    by.acceleration = vector_scale(real_of(shift), by.velocity);
    if (kind == CELL_MOVING_FLUID)
        by.mesh_velocity = vector_scale(real_of(shift), cell_value(basis, direction->displacement));
    return by;
}

static inline Flux cell_flux(CellKind kind, const Equations *equations, Point at) {
    if (kind == CELL_SOLID)
        return solid_flux(equations->solid, at);
    return kind == CELL_FLUID ? fluid_flux(equations->fluid, at)
                              : moving_fluid_flux(equations->fluid, at);
}

static inline Flux cell_flux_change(CellKind kind, const Equations *equations, Point at, Point by) {
    if (kind == CELL_SOLID)
        return solid_flux_change(equations->solid, at, by);
    return kind == CELL_FLUID ? fluid_flux_change(equations->fluid, at, by)
                              : moving_fluid_flux_change(equations->fluid, at, by);
}

// A flux times its quadrature weight, with its stresses acting on the reference simplex's slopes.
typedef struct {
    Flux flux;
    Tensor mesh_stress;
} Integrand;

static inline Vector cell_test(const Basis *basis, int node, Tensor stress, Vector sum) {
    EACH (i, DIM)
        EACH (j, DIM)
            if (cell_slopes_along(node, j))
                sum.at[i] += basis->slope[node][j] * stress.at[i][j];
    IF_REVOLVED(sum.at[1] += basis->quadratic[node] * stress.hoop);
    return sum;
}

static inline void cell_add_stress(const Basis *basis, Tensor stress, CellValues *rows) {
    EACH (a, CELL_NODES)
        rows->velocity[a] = cell_test(basis, a, stress, rows->velocity[a]);
}

static inline void cell_integrate(CellKind kind, const Basis points[CELL_POINTS],
                                  const Integrand integrands[CELL_POINTS], CellValues *rows) {
    CellValues sum = {0};
    for (int q = 0; q < CELL_POINTS; q++) {
        const Basis *basis = &points[q];
        Flux flux = integrands[q].flux;
        EACH (a, CELL_NODES) {
            sum.velocity[a] = vector_add_scaled(cell_test(basis, a, flux.stress, sum.velocity[a]),
                                                real_of(basis->quadratic[a]), flux.force);
            if (kind == CELL_MOVING_FLUID)
                sum.displacement[a] =
                    cell_test(basis, a, integrands[q].mesh_stress, sum.displacement[a]);
        }
        EACH (a, CELL_VERTICES)
            sum.pressure[a] += basis->linear[a] * flux.continuity;
    }
    *rows = sum;
}

// R(state) if `with_value`, plus J(state) direction unless that is NULL.
static inline void cell_residual(CellKind kind, const Equations *equations, const CellShape *shape,
                                 const CellState *state, bool with_value,
                                 const CellValues *direction, double shift, CellResidual *result) {
    Integrand integrands[CELL_POINTS];
    for (int q = 0; q < CELL_POINTS; q++) {
        const Basis *basis = &equations->points[q];
        const Metric *metric = &shape->metrics[shape->varies ? q : 0];
        Point at = cell_state_point(kind, basis, metric, state);
        if (kind != CELL_FLUID)
            result->volume_ratio[q] = tensor_determinant(point_deformation(at));

        Flux flux = with_value ? cell_flux(kind, equations, at) : (Flux){0};
        Tensor mesh_strain = with_value ? at.displacement_gradient : (Tensor){0};
        if (direction) {
            Point by = cell_point_change(kind, basis, metric, direction, shift);
            flux = flux_add(flux, cell_flux_change(kind, equations, at, by));
            mesh_strain = tensor_add(mesh_strain, by.displacement_gradient);
        }

        Real weight = basis->weight * metric->determinant;
        Tensor to_reference = tensor_scale(weight, metric->inverse);
        integrands[q].flux =
            (Flux){vector_scale(weight, flux.force),
                   tensor_multiply_transpose(flux.stress, to_reference), weight * flux.continuity};
        if (kind == CELL_MOVING_FLUID)
            integrands[q].mesh_stress = tensor_multiply_transpose(
                mesh_motion_stress(equations->stiffened_mesh, shape->mesh_stiffness, mesh_strain),
                to_reference);
    }
    cell_integrate(kind, equations->points, integrands, &result->rows);
}
