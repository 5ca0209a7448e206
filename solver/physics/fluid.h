// The Navier-Stokes equations, on a fixed mesh and on a moving one.
#pragma once

#include <stdbool.h>

#include "proto/spec/materials.h"
#include "solver/physics/point.h"
#include "solver/physics/viscosity.h"

typedef struct {
    double density, viscosity; // dynamic; with a law, the least that it gets
    bool symmetric_stress;
    const ViscosityLaw *law; // NULL for a Newtonian fluid; it needs the symmetric stress
} Fluid;

static inline Fluid fluid_of(const FluidSpec *spec) {
    return (Fluid){spec->density, spec->density * spec->kinematic_viscosity, spec->symmetric_stress,
                   spec->law};
}

static inline Real fluid_viscosity(Fluid fluid, Tensor velocity_gradient) {
    return fluid.law ? viscosity_at(fluid.law, tensor_symmetrize(velocity_gradient)).value
                     : real_of(fluid.viscosity);
}

static inline Real fluid_viscosity_change(Fluid fluid, Tensor velocity_gradient, Tensor by) {
    if (!fluid.law)
        return real_of(0);
    Tensor strain_rate = tensor_symmetrize(velocity_gradient);
    return viscosity_change(viscosity_at(fluid.law, strain_rate), strain_rate,
                            tensor_symmetrize(by));
}

static inline Tensor fluid_stress(Fluid fluid, Tensor velocity_gradient, Real pressure) {
    Tensor strain_rate =
        fluid.symmetric_stress ? tensor_symmetrize(velocity_gradient) : velocity_gradient;
    return tensor_shift(tensor_scale(fluid_viscosity(fluid, velocity_gradient), strain_rate),
                        -pressure);
}

static inline Tensor fluid_stress_change(Fluid fluid, Tensor velocity_gradient, Tensor by,
                                         Real pressure_change) {
    if (!fluid.law)
        return fluid_stress(fluid, by, pressure_change);
    Tensor strain_rate = tensor_symmetrize(velocity_gradient), change = tensor_symmetrize(by);
    Viscosity viscosity = viscosity_at(fluid.law, strain_rate);
    Tensor thinning = tensor_scale(viscosity_change(viscosity, strain_rate, change), strain_rate);
    return tensor_shift(tensor_add(tensor_scale(viscosity.value, change), thinning),
                        -pressure_change);
}

static inline Flux fluid_flux(Fluid fluid, Point at) {
    Vector convection = tensor_apply(at.velocity_gradient, at.velocity);
    return (Flux){vector_scale(real_of(fluid.density), vector_add(at.acceleration, convection)),
                  fluid_stress(fluid, at.velocity_gradient, at.pressure),
                  -tensor_trace(at.velocity_gradient)};
}

static inline Flux fluid_flux_change(Fluid fluid, Point at, Point by) {
    Vector convection = vector_add(tensor_apply(by.velocity_gradient, at.velocity),
                                   tensor_apply(at.velocity_gradient, by.velocity));
    return (Flux){
        vector_scale(real_of(fluid.density), vector_add(by.acceleration, convection)),
        fluid_stress_change(fluid, at.velocity_gradient, by.velocity_gradient, by.pressure),
        -tensor_trace(by.velocity_gradient)};
}

// The geometry of the moving mesh, in terms of the adjugate A = J F⁻¹.
typedef struct {
    Tensor adjugate;
    Real volume;          // J
    Tensor true_gradient; // L = ∇u F⁻¹
} Motion;

static inline Motion fluid_motion(Point at) {
    Tensor deformation = point_deformation(at), adjugate = tensor_adjugate(deformation);
    Real volume = tensor_determinant(deformation);
    return (Motion){adjugate, volume,
                    tensor_scale(1 / volume, tensor_multiply(at.velocity_gradient, adjugate))};
}

static inline Motion fluid_motion_change(Motion motion, Point at, Point by) {
    Tensor adjugate = tensor_adjugate_change(point_deformation(at), by.displacement_gradient);
    Real volume = tensor_trace(tensor_multiply(by.displacement_gradient, motion.adjugate));
    Tensor scaled = tensor_add(tensor_multiply(by.velocity_gradient, motion.adjugate),
                               tensor_multiply(at.velocity_gradient, adjugate));
    scaled = tensor_add(scaled, tensor_scale(-volume, motion.true_gradient));
    return (Motion){adjugate, volume, tensor_scale(1 / motion.volume, scaled)};
}

// The point as it is in the deformed domain, to an observer who moves with the mesh.
static inline Point fluid_seen_from_mesh(Point at, Motion motion) {
    at.velocity = vector_subtract(at.velocity, at.mesh_velocity);
    at.velocity_gradient = motion.true_gradient;
    return at;
}

// From the deformed domain to the reference one. Bilinear.
static inline Flux fluid_pull_back(Flux flux, Motion motion) {
    return (Flux){vector_scale(motion.volume, flux.force),
                  tensor_multiply_transpose(flux.stress, motion.adjugate),
                  motion.volume * flux.continuity};
}

static inline Flux moving_fluid_flux(Fluid fluid, Point at) {
    Motion motion = fluid_motion(at);
    return fluid_pull_back(fluid_flux(fluid, fluid_seen_from_mesh(at, motion)), motion);
}

static inline Flux moving_fluid_flux_change(Fluid fluid, Point at, Point by) {
    Motion motion = fluid_motion(at), motion_change = fluid_motion_change(motion, at, by);
    Point seen = fluid_seen_from_mesh(at, motion);
    Flux flux_change = fluid_flux_change(fluid, seen, fluid_seen_from_mesh(by, motion_change));
    return flux_add(fluid_pull_back(flux_change, motion),
                    fluid_pull_back(fluid_flux(fluid, seen), motion_change));
}
