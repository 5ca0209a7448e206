// Predicts the error of a step from the estimate of another, whatever the steps before either.
#pragma once

#include "solver/stepper/trial.h"

// A field's error / allowed error is its constant × the error scale of the step.
typedef struct {
    int order; // 0 if nothing is known
    double constants[FIELD_COUNT];
} ErrorModel;

// From an estimate, at `order`, of the trial's step.
ErrorModel error_model_fit(const Trial *trial, int order, const Estimate *estimate);
// The largest error / allowed error of a step to `t` from the times in `past`.
double error_model_ratio(const ErrorModel *model, const double *past, double t);
// The step that would give this ratio if all steps were alike.
double error_model_even_dt(const ErrorModel *model, double ratio);
// The longest step from `past`, between these bounds, that should come near the `target` ratio.
double error_model_fitting_dt(const ErrorModel *model, const double *past, double target,
                              double shortest, double longest);
