// What a snapshot shows of a state.
#pragma once

#include "solver/fem/assembly.h"

// As model_array_names() and model_arrays().
int arrays_name(const Assembly *assembly, NodalArray arrays[FIELD_COUNT]);
PetscErrorCode arrays_fill(const Assembly *assembly, double t, Vec state,
                           NodalArray arrays[FIELD_COUNT]);
