// At order k, the error in pressure goes as dt^k and that of the other fields as dt^(k + 1).
#include "solver/stepper/error_model.h"

#include <math.h>

static double scale_of(ErrorScale scale, int field) {
    return field == FIELD_PRESSURE ? scale.slope : scale.value;
}

ErrorModel error_model_fit(const Trial *trial, int order, const Estimate *estimate) {
    ErrorModel model = {.order = order};
    ErrorScale scale = weights_error_scale(order, trial->history->times, trial->plan.t);
    for (int f = 0; f < FIELD_COUNT; f++)
        if (estimate->errors[f] > 0)
            model.constants[f] = estimate->errors[f] / trial->allowed[f] / scale_of(scale, f);
    return model;
}

double error_model_ratio(const ErrorModel *model, const double *past, double t) {
    ErrorScale scale = weights_error_scale(model->order, past, t);
    double ratio = 0;
    for (int f = 0; f < FIELD_COUNT; f++)
        ratio = fmax(ratio, model->constants[f] * scale_of(scale, f));
    return ratio;
}

double error_model_even_dt(const ErrorModel *model, double ratio) {
    double past[HISTORY_DEPTH], dt = INFINITY;
    for (int j = 0; j < HISTORY_DEPTH; j++)
        past[j] = -j;
    ErrorScale unit = weights_error_scale(model->order, past, 1);
    for (int f = 0; f < FIELD_COUNT; f++) {
        double at_unit_dt = model->constants[f] * scale_of(unit, f);
        if (at_unit_dt > 0)
            dt = fmin(dt, pow(ratio / at_unit_dt, 1.0 / (model->order + (f != FIELD_PRESSURE))));
    }
    return dt;
}

double error_model_fitting_dt(const ErrorModel *model, const double *past, double target,
                              double shortest, double longest) {
    double dt = fmin(longest, error_model_even_dt(model, target));
    while (dt > shortest && error_model_ratio(model, past, past[0] + dt) > sqrt(target))
        dt *= 0.95;
    return fmax(dt, shortest);
}
