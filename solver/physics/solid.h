// The momentum of an elastic solid: linear, Saint Venant-Kirchhoff or neo-Hookean.
#pragma once

#include <math.h>
#include <stdbool.h>

#include "proto/spec/materials.h"
#include "solver/physics/point.h"

typedef struct {
    double density, lambda, mu;
    bool linear, neo_hookean; // with neither, Saint Venant-Kirchhoff
    double cell_lambda;       // the rest of the material's λ, which acts on whole cells
} Solid;

// A neo-Hookean solid has at most this λ/μ at single points. More would lock a coarse mesh, and
// less would leave it soft in bending.
static const double POINTWISE_LAMBDA = 12;

static inline Solid solid_of(const SolidMaterial *material) {
    bool neo_hookean = material->model == SOLID_NEO_HOOKEAN;
    double lambda =
        neo_hookean ? fmin(material->lambda, POINTWISE_LAMBDA * material->mu) : material->lambda;
    return (Solid){material->density, lambda,
                   material->mu,      material->model == SOLID_LINEAR,
                   neo_hookean,       material->lambda - lambda};
}

// Hooke's law for the strain sym(gradient).
static inline Tensor solid_hooke(Solid solid, Tensor gradient) {
    return tensor_shift(tensor_scale(real_of(solid.mu), tensor_symmetrize(gradient)),
                        solid.lambda * tensor_trace(gradient));
}

// The second Piola-Kirchhoff stress. Green's strain is taken as sym(H + HᵀH/2), H = ∇d, since
// (FᵀF − I)/2 loses the digits of a small strain.
static inline Tensor solid_second_piola(Solid solid, Tensor gradient) {
    Tensor square = tensor_multiply(tensor_transpose(gradient), gradient);
    return solid_hooke(solid, tensor_add(gradient, tensor_scale(real_of(0.5), square)));
}

// J − 1, with the digits of a small strain.
static inline Real solid_dilation(Tensor gradient) {
    Real sum = tensor_trace(gradient) + tensor_determinant(gradient);
    return GEOMETRY == GEOMETRY_PLANE ? sum : sum + tensor_trace(tensor_adjugate(gradient));
}

// Of the energy μ (tr FᵀF − 3)/2 − μ ln J + λ (J − 1)²/2, as μ (FFᵀ − I) F⁻ᵀ + λ (J − 1) J F⁻ᵀ.
static inline Tensor neo_hookean_stress(Solid solid, Point at) {
    Tensor gradient = at.displacement_gradient;
    Real dilation = solid_dilation(gradient);
    Tensor stretch =
        tensor_add(tensor_symmetrize(gradient), tensor_multiply_transpose(gradient, gradient));
    Tensor cauchy =
        tensor_shift(tensor_scale(solid.mu / (1 + dilation), stretch), solid.lambda * dilation);
    return tensor_multiply_transpose(cauchy, tensor_adjugate(point_deformation(at)));
}

// Of the same stress as μ F + (λ (J − 1) − μ / J) adj(F)ᵀ.
static inline Tensor neo_hookean_stress_change(Solid solid, Point at, Tensor by) {
    Tensor deformation = point_deformation(at), adjugate = tensor_adjugate(deformation);
    Real dilation = solid_dilation(at.displacement_gradient), inverse = 1 / (1 + dilation);
    Real tension = solid.lambda * dilation - solid.mu * inverse;
    Real tension_change =
        (solid.lambda + solid.mu * inverse * inverse) * tensor_trace(tensor_multiply(by, adjugate));
    Tensor rest = tensor_add(tensor_scale(tension_change, adjugate),
                             tensor_scale(tension, tensor_adjugate_change(deformation, by)));
    return tensor_add(tensor_scale(real_of(solid.mu), by), tensor_transpose(rest));
}

// The first Piola-Kirchhoff stress.
static inline Tensor solid_stress(Solid solid, Point at) {
    Tensor gradient = at.displacement_gradient;
    if (solid.neo_hookean)
        return neo_hookean_stress(solid, at);
    return solid.linear
               ? solid_hooke(solid, gradient)
               : tensor_multiply(point_deformation(at), solid_second_piola(solid, gradient));
}

static inline Tensor solid_stress_change(Solid solid, Point at, Tensor by) {
    if (solid.neo_hookean)
        return neo_hookean_stress_change(solid, at, by);
    if (solid.linear)
        return solid_hooke(solid, by);
    Tensor deformation = point_deformation(at);
    Tensor stress = solid_second_piola(solid, at.displacement_gradient);
    Tensor stress_change = solid_hooke(solid, tensor_multiply(tensor_transpose(deformation), by));
    return tensor_add(tensor_multiply(by, stress), tensor_multiply(deformation, stress_change));
}

static inline Flux solid_flux(Solid solid, Point at) {
    return (Flux){.force = vector_scale(real_of(solid.density), at.acceleration),
                  .stress = solid_stress(solid, at)};
}

static inline Flux solid_flux_change(Solid solid, Point at, Point by) {
    return (Flux){.force = vector_scale(real_of(solid.density), by.acceleration),
                  .stress = solid_stress_change(solid, at, by.displacement_gradient)};
}
