// Between the states that are solved for and those that users see: see System.add_background.
#pragma once

#include "solver/algebra/system.h"

static inline PetscErrorCode background_add(const System *system, double t, Vec state) {
    return system->add_background ? system->add_background(system->context, t, 1, state) : 0;
}

static inline PetscErrorCode background_remove(const System *system, double t, Vec state) {
    return system->add_background ? system->add_background(system->context, t, -1, state) : 0;
}
