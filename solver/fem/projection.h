// A rough inverse of a rigid fluid's Jacobian, whose cost and memory grow only as the unknowns do.
//
// It is one step of a projection method: a velocity from incomplete factors of the momentum, the
// pressure that its divergence calls for as Cahouet and Chabard approximate it, and that pressure's
// correction of the velocity. Every call is collective.
#pragma once

#include "solver/fem/assembly.h"

typedef struct Projection Projection;               // what never changes
typedef struct ProjectionFactors ProjectionFactors; // for one state and shift

PetscErrorCode projection_create(Assembly *assembly, Projection **projection);
PetscErrorCode projection_destroy(Projection **projection);

// Creates *factors if it is NULL.
PetscErrorCode projection_factor(const Projection *projection, const Stage *stage, Vec state,
                                 ProjectionFactors **factors, bool *singular);
void projection_release(ProjectionFactors *factors);

// On arrays of owned entries, at the shift of the factors. Vectors have their x, y and z.
PetscErrorCode projection_apply(const Projection *projection, const ProjectionFactors *factors,
                                const double *rows, double *result);
