#include "solver/fem/inspection.h"

#include "solver/fem/shear_range.h"

enum { STEPS_BETWEEN_SOLID_CHECKS = 8, SPIKED_STEPS = 3 };
static const double NOTICEABLE_LOSS = 0.02;     // of the pressure's range
static const double STABLE_INLET_REYNOLDS = 20; // of a side, at the mean speed
static const double NOTICEABLE_DEPARTURE = 0.1; // of the largest displacement
static const double NOTICEABLE_SOFTENING = 0.15;
static const double ROUND_OFF_TIME = 1e-12;

// Each adds at most one warning.
typedef PetscErrorCode Check(Inspection *inspection, double t, Vec state, Warnings *found);

static const Space *space_of(const Inspection *inspection) {
    return &inspection->preconditioner->assembly->space;
}

static PetscErrorCode check_solver(Inspection *inspection, double t, Vec state, Warnings *found) {
    (void)state;
    if (inspection->preconditioner->fell_back)
        warnings_add(found, "slow_solver",
                     "By t = %.6g the equations were too ill-conditioned for the fast linear "
                     "solver, or spread over too many ranks, so MUMPS has taken over. The results "
                     "are as good, but the job is several times slower. Flat or very unequal "
                     "elements, a stiff solid that nothing holds and extreme steps are the usual "
                     "causes.",
                     t);
    return 0;
}

static PetscErrorCode check_components(Inspection *inspection, double t, Vec state,
                                       Warnings *found) {
    (void)t, (void)state;
    const Space *space = space_of(inspection);
    for (size_t b = 0; b < space->spec->boundary_count && inspection->steps == 1; b++) {
        const BoundarySpec *boundary = &space->spec->boundaries[b];
        const Facets *facets = &space->domain->boundaries[b];
        for (int f = 0; f < facets->count; f++) {
            if (!holds_side_askew(space, boundary, facets->items[f]))
                continue;
            Vector where =
                node_position(space->mesh, mesh_side_node(space->mesh, facets->items[f], 0));
            warnings_add(found, "inclined_boundary",
                         "\"%s\" leaves a component free, but near %s it is inclined to the axes, "
                         "so the free component crosses it. For a wall that lets nothing through, "
                         "or a plane of symmetry, give \"slip\": true instead.",
                         boundary->name, position_text(where, space->element.dimension, 4).text);
            return 0;
        }
    }
    return 0;
}

static PetscErrorCode check_pins(Inspection *inspection, double t, Vec state, Warnings *found) {
    (void)t, (void)state;
    const Frames *frames = &inspection->preconditioner->assembly->constraints.frames;
    for (int i = 0; i < frames->count && inspection->steps == 1; i++)
        for (int d = 0; d < frames->items[i].count; d++) {
            const Demand *demand = &frames->items[i].demands[d];
            if (demand->rank != HELD_BY_PIN)
                continue;
            Vector where = node_position(space_of(inspection)->mesh, demand->node);
            warnings_add(found, "solid_pinned",
                         "The solid meets \"%s\" at %s and has no condition of its own there, so "
                         "it is pinned where they touch. Give its end a `displacement`, with null "
                         "for the components that are to be free.",
                         demand->boundary->name, position_text(where, frames->dimension, 4).text);
            return 0;
        }
    return 0;
}

static PetscErrorCode pressure_range(const Space *space, Vec state, double *range) {
    const double *values;
    double bounds[2] = {-INFINITY, -INFINITY};
    int end = PetscMin(space->own_index, space->field_start[FIELD_DISPLACEMENT]);
    PetscCall(VecGetArrayRead(state, &values));
    for (int i = space->field_start[FIELD_PRESSURE]; i < end; i++) {
        bounds[0] = PetscMax(bounds[0], values[i]);
        bounds[1] = PetscMax(bounds[1], -values[i]);
    }
    PetscCall(VecRestoreArrayRead(state, &values));
    PetscCall(space_max(space, bounds, 2));
    *range = bounds[0] + bounds[1];
    return 0;
}

static PetscErrorCode check_inlets(Inspection *inspection, double t, Vec state, Warnings *found) {
    (void)state;
    const Space *space = space_of(inspection);
    for (size_t b = 0; b < space->spec->boundary_count; b++) {
        const BoundarySpec *boundary = &space->spec->boundaries[b];
        if (boundary->backflow == 0 || !traffic_is_inlet(&inspection->traffic, b))
            continue;
        Crossing now = inspection->traffic.now[b];
        double loss = boundary->backflow * space->spec->fluid.density * now.energy / now.entering;
        double range = inspection->largest_drop;
        if (!(loss > NOTICEABLE_LOSS * (range + loss)))
            continue;
        warnings_add(found, "backflow_at_inlet",
                     "\"%s\" is an inlet, and its `backflow` takes the fluid's dynamic pressure "
                     "off the one that is given: at t = %.6g that is %.3g, beside a drop of %.3g "
                     "in the fluid, and it grows with the square of the speed. That suits a "
                     "reservoir's total pressure. If the static pressure is meant, remove "
                     "`backflow` from this boundary.",
                     boundary->name, t, loss, range);
        break;
    }
    return 0;
}

// A given pressure leaves the entering profile to the flow. Where the fluid's own dynamic pressure
// outweighs the drop that drives it, a slight cross flow takes much of that drop.
static PetscErrorCode check_cross_flow(Inspection *inspection, double t, Vec state,
                                       Warnings *found) {
    (void)state;
    const Space *space = space_of(inspection);
    const FluidSpec *fluid = &space->spec->fluid;
    for (size_t b = 0; b < space->spec->boundary_count; b++) {
        Crossing now = inspection->traffic.now[b];
        if (space->spec->boundaries[b].backflow > 0 || !traffic_is_inlet(&inspection->traffic, b))
            continue;
        double speed = sqrt(2 * now.energy / now.entering),
               cross = sqrt(now.cross_energy / now.energy);
        double size = STABLE_INLET_REYNOLDS * space->domain->kinematic_viscosity / speed;
        bool bends = fluid->symmetric_stress && !space->spec->boundaries[b].developed;
        if (!(fluid->density * speed * speed * cross >
              NOTICEABLE_LOSS * inspection->largest_drop) ||
            !(bends || inspection->traffic.sizes[b] > size))
            continue;
        char remedy[120] = "\"developed\": true, since the symmetric stress bends a developed flow";
        if (!bends)
            snprintf(remedy, sizeof remedy, "refine its elements from %.2g to well below %.2g",
                     inspection->traffic.sizes[b], size);
        warnings_add(found, "unstable_inlet",
                     "At t = %.6g fluid enters through \"%s\" at a speed of %.3g with a cross flow "
                     "of %.2g %%. A given pressure does not fix the profile of so fast an inflow, "
                     "so its rate may be far off, or blow up. Give the inlet an `inflow` or a "
                     "`velocity`, or %s.",
                     t, space->spec->boundaries[b].name, speed, 100 * cross, remedy);
        break;
    }
    return 0;
}

// A periodic run may stop after any cycle.
static bool may_be_last_step(const Inspection *inspection, double t) {
    const TimeSpec *time = &space_of(inspection)->spec->time;
    return nextafter(t, INFINITY) >= time->end ||
           (time->period > 0 && fabs(remainder(t, time->period)) < ROUND_OFF_TIME * t);
}

static PetscErrorCode check_shear_rate(Inspection *inspection, double t, Vec state,
                                       Warnings *found) {
    PetscCall(shear_range_follow(space_of(inspection), state, &inspection->largest_shear_rate));
    if (may_be_last_step(inspection, t))
        shear_range_warn(space_of(inspection), inspection->largest_shear_rate, found);
    return 0;
}

static bool solid_is_due(const Inspection *inspection, double t) {
    return space_of(inspection)->spec->has_solid &&
           (inspection->steps % STEPS_BETWEEN_SOLID_CHECKS == 0 || may_be_last_step(inspection, t));
}

static PetscErrorCode check_linear_solid(Inspection *inspection, double t, Vec state,
                                         Warnings *found) {
    if (!inspection->solid_range.factors || !solid_is_due(inspection, t))
        return 0;
    double missed, present;
    PetscCall(solid_range_departure(&inspection->solid_range, state, &missed, &present));
    inspection->largest_displacement = fmax(inspection->largest_displacement, present);
    if (missed > NOTICEABLE_DEPARTURE * inspection->largest_displacement)
        warnings_add(
            found, "linear_solid_out_of_range",
            "At t = %.6g the `linear` solid has left its range: the stresses that this "
            "model leaves out would move it by %.3g, and it has moved by %.3g. It is wrong "
            "when the solid turns or strains by more than a little, or is slender and "
            "under an ambient pressure. Use \"model\": \"saint-venant-kirchhoff\".",
            t, missed, inspection->largest_displacement);
    return 0;
}

static PetscErrorCode check_squeezed_solid(Inspection *inspection, double t, Vec state,
                                           Warnings *found) {
    double mu = inspection->solid_range.squeezable_mu;
    if (isinf(mu) || !solid_is_due(inspection, t))
        return 0;
    double pressure;
    PetscCall(solid_range_compression(&inspection->solid_range, state, &pressure));
    if (pressure > NOTICEABLE_SOFTENING * mu)
        warnings_add(found, "solid_squeezed",
                     "At t = %.6g the solid is under a mean pressure of %.3g, which is %.0f %% of "
                     "its shear modulus. The law of Saint Venant and Kirchhoff loses about that "
                     "share of its stiffness, which real materials do not. If this is an ambient "
                     "pressure, give pressures relative to it, or use \"model\": \"neo-hookean\".",
                     t, pressure, 100 * pressure / mu);
    return 0;
}

// Checkpoints have a bit for each, so new ones go last.
static Check *const CHECKS[] = {check_solver,     check_components,   check_pins,
                                check_inlets,     check_linear_solid, check_squeezed_solid,
                                check_cross_flow, check_shear_rate};

PetscErrorCode inspection_run(Inspection *inspection, double t, Vec state, Warnings *found) {
    double drop = 0;
    PetscCall(pressure_range(space_of(inspection), state, &drop));
    // The first steps may hold the spike of an impulsive start.
    inspection->largest_drop =
        fmax(drop, inspection->steps++ > SPIKED_STEPS ? inspection->largest_drop : 0);
    PetscCall(traffic_advance(&inspection->traffic, t, state));
    for (size_t i = 0; i < PETSC_STATIC_ARRAY_LENGTH(CHECKS); i++) {
        size_t known = found->count;
        if (!(inspection->given >> i & 1))
            PetscCall(CHECKS[i](inspection, t, state, found));
        if (inspection->steps == 1) // some then look at the boundary, of which a rank has a part
            PetscCall(space_share_warnings(space_of(inspection), found, known));
        inspection->given |= (found->count > known) << i;
    }
    return 0;
}

PetscErrorCode inspection_create(const Preconditioner *preconditioner, Inspection *inspection) {
    *inspection = (Inspection){.preconditioner = preconditioner};
    PetscCall(traffic_create(&preconditioner->assembly->space, &inspection->traffic));
    return solid_range_create(preconditioner->assembly, &inspection->solid_range);
}

PetscErrorCode inspection_destroy(Inspection *inspection) {
    traffic_destroy(&inspection->traffic);
    return solid_range_destroy(&inspection->solid_range);
}

PetscErrorCode inspection_archive(Inspection *inspection, const Archive *archive) {
    PetscCall(archive_integer(archive, "inspected_steps", &inspection->steps));
    PetscCall(archive_integer(archive, "warnings_given", &inspection->given));
    PetscCall(archive_number(archive, "largest_displacement", &inspection->largest_displacement));
    PetscCall(archive_number(archive, "largest_drop", &inspection->largest_drop));
    PetscCall(archive_number(archive, "largest_shear_rate", &inspection->largest_shear_rate));
    return traffic_archive(&inspection->traffic, archive);
}
