// The cell kernels' derivatives against complex-step differentiation, which has no truncation or
// cancellation error. A test program for each GEOMETRY includes this.
#pragma once

#include <complex.h>
#include <math.h>
#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>
#include <stdint.h>
#include <stdlib.h>

#include <cmocka.h>

#define REAL double complex
#define LANES 1
#define REAL_LANE(number, lane) __real__(number)
#define REAL_LOAD(lanes) (lanes)[0]
#define REAL_ROOT csqrt
#include "solver/element/mean_dilation.h"
#include "solver/element/stabilisation.h"

enum { VALUE_COUNT = sizeof(CellValues) / sizeof(Real), TRIALS = 20 };
static const double STEP = 1e-30, SHIFT = 7.5;

typedef union {
    CellValues values;
    Real flat[VALUE_COUNT];
} Unknowns;

static double noise(double size) {
    return size * (2 * drand48() - 1);
}

static Vector random_vector(double size) {
    Vector vector;
    for (int k = 0; k < DIM; k++)
        vector.at[k] = noise(size);
    return vector;
}

static Element the_element(void) {
    return element_of(simplex_of(DIM), GEOMETRY == GEOMETRY_REVOLVED);
}

// Twice the reference simplex, clear of the axis.
static Vector rest_position(int node) {
    const Simplex *simplex = simplex_of(DIM);
    Vector position = {{0, 1}};
    for (int end = 0; end < 2; end++) {
        int vertex = node < CELL_VERTICES ? node : simplex->edges[node - CELL_VERTICES][end];
        if (vertex > 0)
            position.at[vertex - 1] += 1;
    }
    return position;
}

static void random_curved_cell(const Equations *equations, Metric metrics[CELL_POINTS]) {
    Vector nodes[CELL_NODES];
    for (int a = 0; a < CELL_NODES; a++)
        nodes[a] = vector_add(rest_position(a), random_vector(0.05));
    for (int q = 0; q < CELL_POINTS; q++)
        metrics[q] = cell_metric(&equations->points[q], nodes);
}

static Tensor turn_by_a_radian(double stretch) {
    return (Tensor){.at = {{stretch * cos(1) - 1, -sin(1)}, {stretch * sin(1), cos(1) - 1}}};
}

// A rotation and a stretch of a third, with noise on top.
static CellState random_state(void) {
    CellState state;
    for (int a = 0; a < CELL_NODES; a++) {
        state.values.velocity[a] = random_vector(2);
        state.values.displacement[a] =
            vector_add(tensor_apply(turn_by_a_radian(1.3), rest_position(a)), random_vector(0.05));
        state.values.pressure[a % CELL_VERTICES] = noise(5);
        state.acceleration[a] = random_vector(3);
        state.mesh_velocity[a] = random_vector(1);
    }
    return state;
}

static CellState stepped(CellState state, const CellValues *by, Real step) {
    for (int a = 0; a < CELL_NODES; a++) {
        Vector velocity = vector_scale(step, by->velocity[a]);
        Vector displacement = vector_scale(step, by->displacement[a]);
        state.values.velocity[a] = vector_add(state.values.velocity[a], velocity);
        state.values.displacement[a] = vector_add(state.values.displacement[a], displacement);
        state.acceleration[a] = vector_add(state.acceleration[a], vector_scale(SHIFT, velocity));
        state.mesh_velocity[a] =
            vector_add(state.mesh_velocity[a], vector_scale(SHIFT, displacement));
        if (a < CELL_VERTICES)
            state.values.pressure[a] += step * by->pressure[a];
    }
    return state;
}

static Unknowns rows_of(CellKind kind, const Equations *equations, const CellShape *shape,
                        CellState state, bool with_value, const CellValues *direction) {
    CellResidual residual;
    cell_residual(kind, equations, shape, &state, with_value, direction, SHIFT, &residual);
    if (equations->solid.cell_lambda > 0)
        cell_resist_dilation(equations, shape, &state, with_value, direction, &residual);
    if (equations->stabilised)
        cell_stabilise(kind, equations, shape, &state, with_value, direction, SHIFT, &residual);
    return (Unknowns){.values = residual.rows};
}

static void check_jacobian(CellKind kind, Equations equations) {
    srand48(1);
    Element element = the_element();
    equations.points = element.cell.points;
    for (int trial = 0; trial < TRIALS; trial++) {
        Metric metrics[CELL_POINTS];
        random_curved_cell(&equations, metrics);
        CellShape shape = {metrics, true, 2.5};
        CellState state = random_state();
        double largest = 0;
        for (int j = 0; j < VALUE_COUNT; j++) {
            Unknowns unit = {0};
            unit.flat[j] = 1;
            CellState nearby = stepped(state, &unit.values, STEP * I);
            Unknowns exact = rows_of(kind, &equations, &shape, nearby, true, NULL);
            Unknowns column = rows_of(kind, &equations, &shape, state, false, &unit.values);
            Unknowns both = rows_of(kind, &equations, &shape, state, true, &unit.values);
            for (int i = 0; i < VALUE_COUNT; i++) {
                double slope = cimag(exact.flat[i]) / STEP;
                assert_true(cabs(column.flat[i] - slope) < 1e-12);
                assert_true(cabs(both.flat[i] - creal(exact.flat[i]) - slope) < 1e-12);
                largest = fmax(largest, fabs(slope));
            }
        }
        assert_true(largest > 1);
    }
}

static void fluid_jacobian_is_exact(void **unused) {
    (void)unused;
    for (int symmetric = 0; symmetric < 2; symmetric++)
        check_jacobian(CELL_FLUID, (Equations){.fluid = {1.2, 0.3, .symmetric_stress = symmetric}});
}

static void moving_fluid_jacobian_is_exact_at_large_displacement(void **unused) {
    (void)unused;
    for (int variant = 0; variant < 4; variant++)
        check_jacobian(CELL_MOVING_FLUID,
                       (Equations){.fluid = {1.2, 0.3, .symmetric_stress = variant & 1},
                                   .stiffened_mesh = variant & 2});
}

static double carreau(void *unused, double shear_rate) {
    (void)unused;
    return 0.05 + pow(1 + shear_rate * shear_rate, -0.3);
}

static void jacobians_are_exact_with_a_law_and_with_stabilisation(void **unused) {
    (void)unused;
    ViscosityLaw *law = viscosity_law_create(carreau, NULL, 0, &(char *){NULL});
    for (CellKind kind = CELL_FLUID; kind <= CELL_MOVING_FLUID; kind++)
        for (int variant = 1; variant < 4; variant++)
            check_jacobian(kind,
                           (Equations){.fluid = {1.2, 0.3, variant & 1, variant & 1 ? law : NULL},
                                       .stabilised = variant & 2});
    free(law);
}

static void solid_jacobian_is_exact_at_large_displacement(void **unused) {
    (void)unused;
    for (SolidModel model = SOLID_LINEAR; model <= SOLID_NEO_HOOKEAN; model++)
        check_jacobian(CELL_SOLID,
                       (Equations){.solid = solid_of(&(SolidMaterial){"", model, 1.1, 4, 2})});
    check_jacobian(CELL_SOLID,
                   (Equations){.solid = {1.1, 4, 2, .neo_hookean = true, .cell_lambda = 9}});
}

static void turning_a_nonlinear_solid_stresses_nothing(void **unused) {
    (void)unused;
    Point turned = {.displacement_gradient = turn_by_a_radian(1)};
    for (int neo_hookean = 0; neo_hookean < 2; neo_hookean++) {
        Tensor stress = solid_flux((Solid){1, 4, 2, .neo_hookean = neo_hookean}, turned).stress;
        assert_true(cabs(tensor_contract(stress, stress)) < 1e-28);
    }
}

static void slopes_that_are_skipped_are_zero(void **unused) {
    (void)unused;
    Basis basis = element_basis(simplex_of(DIM), (double[]){0.11, 0.23, 0.37});
    for (int a = 0; a < CELL_NODES; a++)
        for (int k = 0; k < DIM; k++)
            assert_int_equal(cell_slopes_along(a, k), basis.slope[a][k] != 0);
}

static void the_adjugate_inverts(void **unused) {
    (void)unused;
    Tensor a;
    for (size_t i = 0; i < sizeof a / sizeof(Real); i++)
        ((Real *)&a)[i] = noise(1);
    Tensor gap = tensor_shift(tensor_multiply(tensor_adjugate(a), a), -tensor_determinant(a));
    assert_true(cabs(tensor_trace(tensor_multiply_transpose(gap, gap))) < 1e-30);
}

static int check_kernels(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(fluid_jacobian_is_exact),
        cmocka_unit_test(moving_fluid_jacobian_is_exact_at_large_displacement),
        cmocka_unit_test(jacobians_are_exact_with_a_law_and_with_stabilisation),
        cmocka_unit_test(solid_jacobian_is_exact_at_large_displacement),
        cmocka_unit_test(turning_a_nonlinear_solid_stresses_nothing),
        cmocka_unit_test(slopes_that_are_skipped_are_zero),
        cmocka_unit_test(the_adjugate_inverts),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
