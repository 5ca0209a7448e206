// Whether the solid is still within the range of its law. Every call is collective.
#pragma once

#include "solver/fem/assembly.h"
#include "solver/fem/block.h"

typedef struct {
    Assembly *assembly;
    Vec zero, rows, trial;
    double volume;
    double squeezable_mu; // the least of a Saint Venant-Kirchhoff material; infinite for none

    // If any material is linear.
    Role *roles; // all but the solid's free velocities are fixed
    Block block;
    Inverse *factors; // NULL if there is nothing to measure
    double shift;
} SolidRange;

PetscErrorCode solid_range_create(Assembly *assembly, SolidRange *range);
PetscErrorCode solid_range_destroy(SolidRange *range);

// The stresses that the linear law leaves out are applied to the solid alone. This gives the
// largest displacement that they cause, and the largest that there is. A bound on the strain would
// not do: under an ambient pressure, a slender solid is far too stiff at any strain.
PetscErrorCode solid_range_departure(const SolidRange *range, Vec state, double *missed,
                                     double *present);
// The mean pressure in the solid.
PetscErrorCode solid_range_compression(const SolidRange *range, Vec state, double *pressure);
