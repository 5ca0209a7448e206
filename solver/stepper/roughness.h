// How fast the solution varies over a trial and the steps before it, which tells without a solve
// what the trial's error would have been at another order.
#pragma once

#include "solver/stepper/error_model.h"

// The norm of each field's divided difference of level order + 1; 0 where it is not known.
typedef struct {
    int order;
    double sizes[FIELD_COUNT];
} Roughness;

// The history must allow order + 1.
PetscErrorCode roughness_measure(const Trial *trial, int order, Roughness *roughness);
// Each field's largest error of interpolation within the trial's step.
void roughness_between(const Roughness *roughness, const Trial *trial, double errors[FIELD_COUNT]);
// For steps of the order of `other`, with that blend, from the estimate at the trial's own.
ErrorModel roughness_model(const Trial *trial, const Estimate *estimate, const Roughness *own,
                           const Roughness *other, double blend);
