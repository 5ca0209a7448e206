// A viscosity that depends on the shear rate.
#pragma once

#include "proto/spec/viscosity.h"
#include "solver/physics/tensor.h"

typedef struct {
    Real value, slope; // the latter in the square of the shear rate
} Viscosity;

// The shear rate is sqrt(2 D:D), and `strain_rate` is 2D = ∇u + ∇uᵀ.
static inline Real shear_rate_squared(Tensor strain_rate) {
    return 0.5 * tensor_contract(strain_rate, strain_rate);
}

static inline Viscosity viscosity_at(const ViscosityLaw *law, Tensor strain_rate) {
    Real square = shear_rate_squared(strain_rate);
    double starts[LANES], cubics[4][LANES];
    for (int lane = 0; lane < LANES; lane++) {
        const ViscosityPiece *piece = viscosity_law_piece(law, REAL_LANE(square, lane));
        starts[lane] = piece->start;
        EACH (k, 4)
            cubics[k][lane] = piece->cubic[k];
    }
    Real x = square - REAL_LOAD(starts), cubic[4];
    EACH (k, 4)
        cubic[k] = REAL_LOAD(cubics[k]);
    return (Viscosity){cubic[0] + x * (cubic[1] + x * (cubic[2] + x * cubic[3])),
                       cubic[1] + x * (2 * cubic[2] + 3 * x * cubic[3])};
}

static inline Real viscosity_change(Viscosity viscosity, Tensor strain_rate, Tensor by) {
    return viscosity.slope * tensor_contract(strain_rate, by);
}
