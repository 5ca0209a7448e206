// Streamline upwinding (SUPG) and a penalty on the divergence, for one cell of the fluid:
//
//     τ r·(w·∇)v + κ ρ τ |w|² div u div v
//
// Here w is the velocity past the mesh and r the whole residual of momentum, so both terms vanish
// for the exact solution. The time τ knows nothing of the step: these are the same equations for
// every formula in time, as its estimators assume.
#pragma once

#include "solver/element/kernel.h"

// 1/τ² adds the squares of a rate of convection, 4|w|/h, and of diffusion, about 64ν/h².
static const double CONVECTIVE_WEIGHT = 8, DIFFUSIVE_WEIGHT = 16;
static const double DIVERGENCE_PENALTY = 1; // κ

// The fluid at a point of the deformed cell, or a change of it.
typedef struct {
    Vector velocity; // past the mesh
    Flux flux;
    Tensor inverse; // of the map from the reference simplex
    Real volume, viscosity;
} Stream;

// Of the stress's projection on linear functions, along the reference simplex's axes. That stands
// in for second derivatives, and serves curved and moving cells and every law of viscosity.
typedef struct {
    Tensor along[DIM];
} StressSlopes;

static inline Stream stream_at(Fluid fluid, const Metric *metric, Point at) {
    return (Stream){at.velocity, fluid_flux(fluid, at), metric->inverse, metric->determinant,
                    fluid_viscosity(fluid, at.velocity_gradient)};
}

static inline Stream stream_change(Fluid fluid, Point at, Point by) {
    return (Stream){by.velocity, fluid_flux_change(fluid, at, by),
                    .viscosity =
                        fluid_viscosity_change(fluid, at.velocity_gradient, by.velocity_gradient)};
}

static inline Stream moving_stream_at(Fluid fluid, const Metric *metric, Point at) {
    Motion motion = fluid_motion(at);
    Metric moved = {
        tensor_multiply(metric->inverse, tensor_scale(1 / motion.volume, motion.adjugate)),
        metric->determinant * motion.volume};
    return stream_at(fluid, &moved, fluid_seen_from_mesh(at, motion));
}

static inline Stream moving_stream_change(Fluid fluid, const Stream *stream, Point at, Point by) {
    Motion motion = fluid_motion(at), motion_change = fluid_motion_change(motion, at, by);
    Stream change = stream_change(fluid, fluid_seen_from_mesh(at, motion),
                                  fluid_seen_from_mesh(by, motion_change));
    Tensor shrinking = tensor_scale(-1 / motion.volume,
                                    tensor_multiply(by.displacement_gradient, motion.adjugate));
    change.inverse = tensor_multiply(stream->inverse, shrinking);
    change.volume = -stream->volume * tensor_trace(shrinking);
    return change;
}

static inline StressSlopes stress_slopes(const Basis points[CELL_POINTS],
                                         const Stream streams[CELL_POINTS]) {
    enum { INVERSE_MASS = DIM == 2 ? 24 : 120 }; // (DIM + 2)!
    StressSlopes slopes = {0};
    for (int q = 0; q < CELL_POINTS; q++)
        EACH (k, DIM) {
            const Basis *basis = &points[q];
            double share = INVERSE_MASS * basis->weight * (basis->linear[k + 1] - basis->linear[0]);
            slopes.along[k] =
                tensor_add(slopes.along[k], tensor_scale(real_of(share), streams[q].flux.stress));
        }
    return slopes;
}

// Bilinear in the stress with its slopes, and in `inverse`.
static inline Vector stress_divergence(const StressSlopes *slopes, Tensor stress, Tensor inverse) {
    Vector sum = {0};
    EACH (k, DIM)
        sum = vector_add(sum, tensor_apply(slopes->along[k], tensor_row(inverse, k)));
    (void)stress;
    IF_REVOLVED(sum.at[0] += inverse.hoop * stress.at[0][1]);
    IF_REVOLVED(sum.at[1] += inverse.hoop * (stress.at[1][1] - stress.hoop));
    return sum;
}

// For velocities along the reference simplex's axes: the sum of the products of the rates at which
// they change each vertex's linear function. No vertex is special in it.
static inline Real crossing_product(Vector a, Vector b) {
    return vector_dot(a, b) + vector_sum(a) * vector_sum(b);
}

// The rate of diffusion across the cell at rest, per unit of dynamic viscosity.
static inline Real diffusion_factor(Fluid fluid, const Metric *metric) {
    Real sum = {0};
    EACH (j, DIM) {
        Vector column = tensor_row(tensor_transpose(metric->inverse), j);
        sum += crossing_product(column, column);
    }
    return DIFFUSIVE_WEIGHT / fluid.density * sum;
}

// The factors of the two terms, or a change of them.
typedef struct {
    Vector residual, crossing; // r, and w along the reference simplex's axes
    Real time;                 // τ
    Real push;                 // κ ρ |w|² div u
} Upwinding;

static inline Upwinding upwinding_at(Fluid fluid, Real diffusion, const StressSlopes *slopes,
                                     const Stream *at) {
    Vector crossing = tensor_apply(at->inverse, at->velocity);
    Real rate = diffusion * at->viscosity;
    return (Upwinding){
        vector_subtract(at->flux.force, stress_divergence(slopes, at->flux.stress, at->inverse)),
        crossing,
        1 / REAL_ROOT(CONVECTIVE_WEIGHT * crossing_product(crossing, crossing) + rate * rate),
        -DIVERGENCE_PENALTY * fluid.density * vector_dot(at->velocity, at->velocity) *
            at->flux.continuity};
}

// As if the cell kept its shape, but for `crossing`.
static inline Upwinding upwinding_change(Fluid fluid, Real diffusion, Upwinding upwinding,
                                         const Stream *at, const StressSlopes *slopes_change,
                                         const Stream *by) {
    Vector crossing = vector_add(tensor_apply(at->inverse, by->velocity),
                                 tensor_apply(by->inverse, at->velocity));
    Real quickening = CONVECTIVE_WEIGHT * crossing_product(upwinding.crossing, crossing) +
                      diffusion * diffusion * at->viscosity * by->viscosity;
    return (Upwinding){
        vector_subtract(by->flux.force,
                        stress_divergence(slopes_change, by->flux.stress, at->inverse)),
        crossing, -upwinding.time * upwinding.time * upwinding.time * quickening,
        -DIVERGENCE_PENALTY * fluid.density *
            (vector_dot(at->velocity, at->velocity) * by->flux.continuity +
             2 * vector_dot(at->velocity, by->velocity) * at->flux.continuity)};
}

// Both terms over τ, as a stress on the reference simplex's slopes. Bilinear in its two halves.
static inline Tensor upwinding_stress(Vector residual, Real push, Vector crossing, Tensor inverse) {
    return tensor_add(tensor_outer(residual, crossing),
                      tensor_scale(push, tensor_transpose(inverse)));
}

static inline void find_streams(CellKind kind, const Equations *equations, const CellShape *shape,
                                const CellState *state, const CellValues *direction, double shift,
                                Stream streams[CELL_POINTS], Stream changes[CELL_POINTS]) {
    Fluid fluid = equations->fluid;
    for (int q = 0; q < CELL_POINTS; q++) {
        const Basis *basis = &equations->points[q];
        const Metric *metric = &shape->metrics[shape->varies ? q : 0];
        Point at = cell_state_point(kind, basis, metric, state);
        streams[q] =
            kind == CELL_FLUID ? stream_at(fluid, metric, at) : moving_stream_at(fluid, metric, at);
        if (!direction)
            continue;
        Point by = cell_point_change(kind, basis, metric, direction, shift);
        changes[q] = kind == CELL_FLUID ? stream_change(fluid, at, by)
                                        : moving_stream_change(fluid, &streams[q], at, by);
    }
}

// Adds to what cell_residual() gives for the same arguments.
static inline void cell_stabilise(CellKind kind, const Equations *equations, const CellShape *shape,
                                  const CellState *state, bool with_value,
                                  const CellValues *direction, double shift, CellResidual *result) {
    Stream streams[CELL_POINTS], changes[CELL_POINTS];
    find_streams(kind, equations, shape, state, direction, shift, streams, changes);
    StressSlopes slopes = stress_slopes(equations->points, streams);
    StressSlopes slopes_change =
        direction ? stress_slopes(equations->points, changes) : (StressSlopes){0};
    for (int q = 0; q < CELL_POINTS; q++) {
        const Basis *basis = &equations->points[q];
        const Stream *at = &streams[q], *by = &changes[q];
        Real diffusion = diffusion_factor(equations->fluid, &shape->metrics[shape->varies ? q : 0]);
        Upwinding now = upwinding_at(equations->fluid, diffusion, &slopes, at);
        Real weight = basis->weight * at->volume * now.time;
        Real share = with_value ? weight : real_of(0); // of the terms as they are
        Tensor stress = {0};
        if (direction) {
            Upwinding change =
                upwinding_change(equations->fluid, diffusion, now, at, &slopes_change, by);
            if (kind == CELL_MOVING_FLUID)
                change.residual = vector_subtract(
                    change.residual, stress_divergence(&slopes, at->flux.stress, by->inverse));
            share += basis->weight * (by->volume * now.time + at->volume * change.time);
            stress = tensor_scale(
                weight,
                tensor_add(
                    upwinding_stress(change.residual, change.push, now.crossing, at->inverse),
                    upwinding_stress(now.residual, now.push, change.crossing, by->inverse)));
        }
        stress =
            tensor_add(stress, tensor_scale(share, upwinding_stress(now.residual, now.push,
                                                                    now.crossing, at->inverse)));
        cell_add_stress(basis, stress, &result->rows);
    }
}
