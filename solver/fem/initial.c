#include "solver/fem/initial.h"

#include <math.h>

#include "solver/element/side.h"
#include "solver/fem/nodal.h"

// A jump smaller than this share of the boundary's values is round-off or a rounded sample.
static const double NEGLIGIBLE_JUMP = 1e-3;
// One across a curved slip wall counts for this much, since its normals are only approximate.
static const double ROUGH_NORMAL = 1e-2;

// The fluid's boundaries start in place, and so does a solid that they hold.
static void put_held_solid_in_place(const Constraints *constraints, double *values) {
    const Space *space = constraints->space;
    int dimension = space->element.dimension;
    for (int i = 0; i < constraints->frames.count; i++) {
        const Frame *frame = &constraints->frames.items[i];
        int entry = space->index[FIELD_DISPLACEMENT][frame_node(frame)];
        if (entry < 0)
            continue;
        Vector displacement = vector_at(values + entry, dimension);
        double kept[MAX_DIMENSION] = {0};
        for (int d = 0; d < frame->count; d++)
            if (frame->demands[d].rank == HELD_BY_STILL_SOLID ||
                frame->demands[d].rank == HELD_BY_MOVING_SOLID)
                kept[d] = vector_dot(frame->demands[d].direction, displacement);
        vector_store(frame_impose(frame, kept, displacement), values + entry, dimension);
    }
}

static void set_given_values(const Assembly *assembly, double *values, Failure *failure) {
    const Space *space = &assembly->space;
    const InitialSpec *initial = &space->spec->initial;
    for (int k = 0; k < space->element.dimension; k++) {
        nodal_set(space, initial->velocity[k], (GivenAt){.kind = "the initial velocity"},
                  NODES_OF_BOTH, space->index[FIELD_VELOCITY], values + k, failure);
        nodal_set(space, initial->displacement[k], (GivenAt){.kind = "the initial displacement"},
                  NODES_OF_SOLID, space->index[FIELD_DISPLACEMENT], values + k, failure);
    }
    put_held_solid_in_place(&assembly->constraints, values);
    surface_initial_state(assembly->surface, values);
}

// Puts the fluid's mesh where the solid's displacement asks, or the first step would see it rush
// there.
static PetscErrorCode move_mesh(const Preconditioner *preconditioner, Vec state) {
    const Block *mesh = &preconditioner->mesh;
    const Role *roles = mesh->roles;
    Vec moved;
    double *values, *solution;
    PetscCall(VecDuplicate(state, &moved));
    PetscCall(VecCopy(state, moved));
    PetscCall(VecGetArray(state, &values));
    PetscCall(VecGetArray(moved, &solution));
    PetscCall(preconditioner_move_mesh(preconditioner, solution));
    for (int i = mesh->owned_start; i < mesh->owned_start + mesh->owned_size; i++)
        if (roles[i] != ROLE_DRIVEN)
            values[i] = solution[i];
    PetscCall(VecRestoreArray(moved, &solution));
    PetscCall(VecRestoreArray(state, &values));
    return VecDestroy(&moved);
}

// Values that are not finite are left for the steps to report.
static double value_at(const Space *space, const Demand *demand, double t) {
    GivenAt at = {"", NULL, space->element.dimension, node_position(space->mesh, demand->node), t};
    return demand_value(demand, at, &(Failure){0});
}

static void take_in_sizes(const Constraints *constraints, double t, double scales[FIELD_COUNT]) {
    const Frames *frames = &constraints->frames;
    for (const Frame *frame = frames->items; frame < frames->items + frames->count; frame++)
        for (const Demand *demand = frame->demands; demand < frame->demands + frame->count;
             demand++)
            scales[demand->field] =
                fmax(scales[demand->field], fabs(value_at(constraints->space, demand, t)));
}

// The size of each field, at the start or on the boundary.
static PetscErrorCode find_scales(const Constraints *constraints, const double *values,
                                  double scales[FIELD_COUNT]) {
    const Space *space = constraints->space;
    take_in_sizes(constraints, space->spec->time.end / 100, scales);
    take_in_sizes(constraints, space->spec->time.end / M_PI, scales);
    for (Field field = 0; field < FIELD_COUNT; field++)
        for (int i = space->field_start[field]; i < space->field_start[field + 1]; i++)
            scales[field] = fmax(scales[field], fabs(values[i]));
    return space_max(space, scales, FIELD_COUNT);
}

static double jump_at(const Space *space, const Demand *demand, const double *values,
                      double scale) {
    int entry = space->index[demand->field][demand->node];
    if (demand->rank == HELD_BY_PIN || !demand->boundary || !space_owns(space, entry))
        return 0;
    double gap =
        fabs(value_at(space, demand, 0) -
             vector_dot(demand->direction, vector_at(values + entry, space->element.dimension)));
    return gap > 0 ? (demand->is_share ? ROUGH_NORMAL : 1) * gap / fmax(gap, scale) : 0;
}

static PetscErrorCode find_jump(const Constraints *constraints, const double *values,
                                const BoundarySpec **impulsive) {
    const Space *space = constraints->space;
    const Frames *frames = &constraints->frames;
    double scales[FIELD_COUNT] = {0};
    PetscCall(find_scales(constraints, values, scales));
    struct {
        double jump;
        int boundary;
    } worst = {NEGLIGIBLE_JUMP, -1};
    for (const Frame *frame = frames->items; frame < frames->items + frames->count; frame++)
        for (const Demand *demand = frame->demands; demand < frame->demands + frame->count;
             demand++) {
            double jump = jump_at(space, demand, values, scales[demand->field]);
            if (jump > worst.jump) {
                worst.jump = jump;
                worst.boundary = (int)(demand->boundary - space->spec->boundaries);
            }
        }
    PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, &worst, 1, MPI_DOUBLE_INT, MPI_MAXLOC, space->comm));
    *impulsive = worst.boundary < 0 ? NULL : &space->spec->boundaries[worst.boundary];
    return 0;
}

static double load_size(const BoundarySpec *boundary, const Side *side, double t) {
    GivenAt at = {"", NULL, side->element->dimension, side->positions[0], t};
    Load load = boundary_type(boundary)->load(boundary, at, &(Failure){0});
    return fabs(load.pressure) + vector_length(load.traction);
}

static PetscErrorCode starts_loaded(const Space *space, size_t b, bool *loaded) {
    const BoundarySpec *boundary = &space->spec->boundaries[b];
    const BoundaryType *type = boundary_type(boundary);
    const Facets *facets = &space->domain->boundaries[b];
    if (type->own.count > 0) {
        double own[MAX_OWN_UNKNOWNS];
        type->own.start(boundary, own);
        *loaded = own[0] != 0;
        return 0;
    }
    double at_start = 0, typical = 0, end = space->spec->time.end;
    for (int f = 0; f < facets->count && type->load; f++) {
        Side side = side_of(&space->element, space->mesh, facets->items[f]);
        at_start = fmax(at_start, load_size(boundary, &side, 0));
        typical = fmax(typical, fmax(load_size(boundary, &side, end / 100),
                                     load_size(boundary, &side, end / M_PI)));
    }
    PetscCall(space_max(space, &typical, 1));
    *loaded = space_any(space, at_start > NEGLIGIBLE_JUMP * typical);
    return 0;
}

// A sudden load only accelerates a fluid, but it makes an unstressed solid ring.
static PetscErrorCode find_sudden_load(const Space *space, const BoundarySpec **impulsive) {
    const Spec *spec = space->spec;
    bool unstressed = spec->has_solid && !spec->initial.displacement[0], loaded = false;
    for (size_t b = 0; b < spec->boundary_count && unstressed && !loaded; b++) {
        PetscCall(starts_loaded(space, b, &loaded));
        *impulsive = loaded ? &spec->boundaries[b] : NULL;
    }
    return 0;
}

PetscErrorCode initial_state(const Preconditioner *preconditioner, Vec state,
                             const BoundarySpec **impulsive, Failure *failure) {
    const Assembly *assembly = preconditioner->assembly;
    double *values;
    PetscCall(space_assemble(&assembly->space, state, &values));
    set_given_values(assembly, values, failure);
    PetscCall(find_jump(&assembly->constraints, values, impulsive));
    if (!*impulsive)
        PetscCall(find_sudden_load(&assembly->space, impulsive));
    PetscCall(VecRestoreArray(state, &values));
    PetscCall(space_share_failure(&assembly->space, failure));
    return assembly->space.spec->has_solid ? move_mesh(preconditioner, state) : 0;
}
