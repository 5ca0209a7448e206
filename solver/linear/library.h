// An Inverse that is one of PETSc's preconditioners. It may be the first member of a larger struct.
#pragma once

#include <petscksp.h>

#include "solver/linear/inverse.h"

typedef struct {
    Inverse interface;
    PC pc;
    Vec right_side, solution; // without arrays of their own
} Library;

typedef struct {
    const char *name, *value;
} Option;

Inverse library_interface(PetscErrorCode (*set_up)(Inverse *inverse, Mat matrix, bool *singular));
// Makes a new `pc` for the matrix, so that it depends on no earlier one and a resumed run repeats.
// The defaults end with {0}, and an operator's own options come before them.
PetscErrorCode library_begin(Library *library, Mat matrix, const Option *defaults);
