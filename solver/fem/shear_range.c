#include "solver/fem/shear_range.h"

#include "solver/fem/solution.h"

// A Casson fluid's plug creeps at the floor's rate, which is 1 % of a flow this many times faster.
static const double CLEAR_OF_FLOOR = 100;

static bool is_too_slow(const Space *space, double shear_rate) {
    const ViscosityLaw *law = space->spec->fluid.law;
    return law && shear_rate < CLEAR_OF_FLOOR * law->floor;
}

PetscErrorCode shear_range_follow(const Space *space, Vec state, double *largest) {
    if (!is_too_slow(space, *largest))
        return 0;
    Basis centroid = element_centroid(space->element.simplex);
    const double *values;
    PetscCall(space_read(space, state, &values));
    for (int c = 0; c < space->cell_count; c++) {
        if (space->domain->solid[space->cells[c]])
            continue;
        Motion motion = fluid_motion(solution_at(space, values, space->cells[c], &centroid).point);
        *largest =
            fmax(*largest, sqrt(shear_rate_squared(tensor_symmetrize(motion.true_gradient))));
    }
    PetscCall(space_end_read(state, &values));
    return space_max(space, largest, 1);
}

void shear_range_warn(const Space *space, double largest, Warnings *found) {
    if (largest > 0 && is_too_slow(space, largest))
        warnings_add(found, "shear_rate_floor",
                     "The shear rate reached only %.3g, and the viscosity stops changing below "
                     "%.3g, which alters this flow. Give `fluid` a lower `shear_rate_floor`, "
                     "unless the fluid has a yield stress and is meant to stay at rest.",
                     largest, space->spec->fluid.law->floor);
}
