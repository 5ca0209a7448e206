// The part of a nearly incompressible solid's stiffness that acts on each cell's volume as a whole:
// the energy λ (J̄ − 1)²/2, with J̄ the mean of J over the cell. Asked to keep its volume at every
// point, a cell has too few ways left to deform, and locks.
#pragma once

#include <float.h>

#include "solver/element/kernel.h"

// Adds to what cell_residual() gives for the same arguments.
static inline void cell_resist_dilation(const Equations *equations, const CellShape *shape,
                                        const CellState *state, bool with_value,
                                        const CellValues *direction, CellResidual *result) {
    // The derivatives of the deformed volume in the reference simplex's slopes, and their changes.
    Tensor swelling[CELL_POINTS], swelling_change[CELL_POINTS] = {0};
    Real volume = real_of(DBL_MIN), growth = {0}, growth_change = {0}; // a spare lane has no volume
    for (int q = 0; q < CELL_POINTS; q++) {
        const Basis *basis = &equations->points[q];
        const Metric *metric = &shape->metrics[shape->varies ? q : 0];
        Point at = cell_point(CELL_SOLID, basis, metric, &state->values);
        Tensor deformation = point_deformation(at), adjugate = tensor_adjugate(deformation);
        Real weight = basis->weight * metric->determinant;
        Tensor to_reference = tensor_scale(weight, metric->inverse);
        volume += weight;
        growth += weight * solid_dilation(at.displacement_gradient);
        swelling[q] = tensor_transpose(tensor_multiply(to_reference, adjugate));
        if (!direction)
            continue;
        Tensor by = cell_point(CELL_SOLID, basis, metric, direction).displacement_gradient;
        growth_change += weight * tensor_trace(tensor_multiply(by, adjugate));
        swelling_change[q] = tensor_transpose(
            tensor_multiply(to_reference, tensor_adjugate_change(deformation, by)));
    }
    Real tension = equations->solid.cell_lambda * (growth / volume);
    Real share = equations->solid.cell_lambda * (growth_change / volume);
    if (with_value)
        share += tension;
    for (int q = 0; q < CELL_POINTS; q++) {
        Tensor stress =
            tensor_add(tensor_scale(share, swelling[q]), tensor_scale(tension, swelling_change[q]));
        cell_add_stress(&equations->points[q], stress, &result->rows);
    }
}
