// An inlet beside a moving solid stretches with it, so the velocities that carry its flow depend on
// the state: u = given + m × shape, with the one number m that makes the flow through the deformed
// inlet exact. This takes the place of the equations that its fixed unknowns would not have. The
// matrices leave it out, and their rows of the identity pass it on. Both calls are collective.
#pragma once

#include "solver/fem/constraints.h"

// Meets the condition for the displacement that `state` has.
PetscErrorCode stretch_constrain(const Constraints *constraints, Vec state);
// Sets the owned rows of those inlets' velocities.
PetscErrorCode stretch_set_rows(const Constraints *constraints, const Fields *fields, double *rows);
