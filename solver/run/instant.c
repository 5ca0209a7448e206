#include "solver/run/instant.h"

#include "proto/base/memory.h"
#include "solver/stepper/background.h"

static const double NEARBY = 1e-3; // of the step

PetscErrorCode instant_create(Model *model, Instant *instant) {
    *instant = (Instant){.system = model_system(model), .gauge = model_wall_shear(model)};
    instant->shear = memory_array(instant->gauge->walls.node_count, sizeof(Vector));
    PetscCall(VecDuplicate(instant->system->layout, &instant->rate));
    return VecDuplicate(instant->system->layout, &instant->state);
}

PetscErrorCode instant_release(Instant *instant) {
    free(instant->shear);
    PetscCall(VecDestroy(&instant->rate));
    return VecDestroy(&instant->state);
}

static PetscErrorCode interpolate(const Stepper *stepper, double t, Vec state) {
    return t < stepper_time(stepper) ? stepper_interpolate(stepper, t, state)
                                     : VecCopy(stepper_state(stepper), state);
}

PetscErrorCode instant_find_state(Instant *instant, LastStep step, double t) {
    PetscCall(interpolate(step.stepper, t, instant->state));
    return background_add(instant->system, fmin(t, step.data_t), instant->state);
}

// The slope of the step's polynomial. Spoils the state.
static PetscErrorCode find_rate(Instant *instant, LastStep step, double t, Vec *rate) {
    *rate = NULL;
    if (stepper_step(step.stepper) == 0)
        return 0;
    double before = t - NEARBY * step.dt, after = t + NEARBY * step.dt;
    if (t >= stepper_time(step.stepper) || after == before)
        return stepper_rate(step.stepper, rate);
    *rate = instant->rate;
    PetscCall(stepper_interpolate(step.stepper, before, instant->state));
    PetscCall(stepper_interpolate(step.stepper, after, *rate));
    PetscCall(VecAXPY(*rate, -1, instant->state));
    return VecScale(*rate, 1 / (after - before));
}

PetscErrorCode instant_find(Instant *instant, LastStep step, double t) {
    if (!instant->gauge->walls.present)
        return instant_find_state(instant, step, t);
    double data_t = fmin(t, step.data_t);
    Vec rate;
    PetscCall(find_rate(instant, step, t, &rate));
    PetscCall(interpolate(step.stepper, t, instant->state));
    PetscCall(wall_shear_read(instant->gauge, data_t, instant->state, rate, instant->shear));
    return background_add(instant->system, data_t, instant->state);
}
