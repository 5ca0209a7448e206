#include "solver/stepper/roughness.h"

#include <math.h>

#include "solver/algebra/anderson.h"

PetscErrorCode roughness_measure(const Trial *trial, int order, Roughness *roughness) {
    const History *history = trial->history;
    int count = order + 2;
    double times[HISTORY_DEPTH + 1] = {trial->plan.t}, weights[HISTORY_DEPTH + 1];
    PetscCall(PetscArraycpy(times + 1, history->times, count - 1));
    weights_of_difference(count, times, weights);
    // Squares of the true difference could overflow in some units.
    double unit = pow(trial->plan.dt, order + 1);
    for (int j = 0; j < count; j++)
        weights[j] *= unit;
    PetscCall(VecAXPBY(trial->work, weights[0], 0, trial->state));
    PetscCall(VecMAXPY(trial->work, count - 1, weights + 1, (Vec *)history->states));
    PetscCall(history_add_backgrounds(history, count, times, weights, trial->work));
    *roughness = (Roughness){.order = order};
    PetscCall(anderson_measure(history->system, trial->work, roughness->sizes));
    for (int f = 0; f < FIELD_COUNT; f++)
        roughness->sizes[f] /= unit;
    if (history->steps <= order) // the pressure at a start is no part of the polynomials
        roughness->sizes[FIELD_PRESSURE] = 0;
    return 0;
}

void roughness_between(const Roughness *roughness, const Trial *trial, double errors[FIELD_COUNT]) {
    const double *past = trial->history->times;
    double middle = (trial->plan.t + past[0]) / 2, product = trial->plan.t - middle;
    for (int j = 0; j < roughness->order; j++)
        product *= middle - past[j];
    for (int f = 0; f < FIELD_COUNT; f++)
        errors[f] = product * roughness->sizes[f];
}

ErrorModel roughness_model(const Trial *trial, const Estimate *estimate, const Roughness *own,
                           const Roughness *other, double blend) {
    ErrorModel model = error_model_fit(trial, own->order, estimate);
    Estimate between = {0};
    roughness_between(other, trial, between.errors);
    ErrorModel of_between = error_model_fit(trial, other->order, &between);
    for (int f = 0; f < FIELD_COUNT; f++) {
        // The pressure's error comes from the velocity's rate.
        int source = f == FIELD_PRESSURE ? FIELD_VELOCITY : f;
        double change = own->sizes[source] > 0 ? other->sizes[source] / own->sizes[source]
                                               : pow(trial->plan.dt, own->order - other->order);
        model.constants[f] =
            fmax(model.constants[f] * change * (1 - blend) / (1 - trial->plan.blend),
                 of_between.constants[f]);
    }
    model.order = other->order;
    return model;
}
