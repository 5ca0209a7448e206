#include "solver/fem/constraints.h"

#include "proto/base/memory.h"

void constraints_fix(Constraints *constraints, int entry) {
    constraints->roles[entry] = ROLE_FIXED;
    if (space_owns(constraints->space, entry))
        constraints->fixed[constraints->fixed_count++] = entry;
}

static void hold_vector(Constraints *constraints, int entry, const Frame *frame) {
    if (!frame || entry < 0)
        return;
    for (int k = 0; k < constraints->frames.dimension; k++)
        if (frame->held[k])
            constraints_fix(constraints, entry + k);
    // Held in every direction, it needs no frame.
    if (!frame->turned || frame->count == constraints->frames.dimension)
        return;
    constraints->turned_at[entry] = frame;
    if (space_owns(constraints->space, entry))
        constraints->turned[constraints->turned_count++] = (Turned){entry, frame};
}

static void assign_roles(Constraints *constraints, int node) {
    const Space *space = constraints->space;
    int velocity = space->index[FIELD_VELOCITY][node];
    int displacement = space->index[FIELD_DISPLACEMENT][node];
    hold_vector(constraints, velocity, frames_at(&constraints->frames, node));
    if (!space->in_solid[node]) {
        const Frame *frame = frames_at(&constraints->mesh_frames, node);
        hold_vector(constraints, displacement, frame);
        constraints->mesh_is_turned |=
            frame && frame->turned && frame->count < space->element.dimension;
        return;
    }
    for (int k = 0; k < space->element.dimension && velocity >= 0; k++) {
        constraints->roles[displacement + k] = ROLE_DRIVEN;
        if (space_owns(space, displacement))
            constraints->driven[constraints->driven_count++] =
                (Driven){velocity + k, displacement + k};
    }
}

void constraints_create(const Space *space, Constraints *constraints) {
    *constraints =
        (Constraints){.space = space,
                      .frames = holds_on_velocity(space),
                      .stretches = memory_array(space->spec->boundary_count, sizeof(bool)),
                      .roles = memory_array(space->local_size, sizeof(Role)),
                      .turned_at = memory_array(space->local_size, sizeof(Frame *)),
                      .fixed = memory_array(space->owned_size, sizeof(int)),
                      .driven = memory_array(space->owned_size, sizeof(Driven))};
    const Frames *frames = &constraints->frames;
    constraints->inlets = inlets_create(space, &constraints->frames);
    constraints->mesh_frames = holds_on_mesh(space, frames, constraints->stretches);
    constraints->rims = rims_create(space, frames);
    constraints->velocities = memory_array(frames->count, sizeof(Vector));
    constraints->displacements = memory_array(frames->count, sizeof(Vector));
    constraints->turned =
        memory_array(frames->count + constraints->mesh_frames.count, sizeof(Turned));
    for (int node = 0; node < space->mesh->node_count; node++)
        assign_roles(constraints, node);
    constraints->mesh_is_turned = space_any(space, constraints->mesh_is_turned);
}

void constraints_destroy(Constraints *constraints) {
    frames_destroy(&constraints->frames);
    frames_destroy(&constraints->mesh_frames);
    rims_destroy(&constraints->rims);
    inlets_destroy(&constraints->inlets);
    free(constraints->stretches);
    free(constraints->velocities);
    free(constraints->displacements);
    free(constraints->roles);
    free((void *)constraints->turned_at);
    free(constraints->fixed);
    free(constraints->driven);
    free(constraints->turned);
}

void constraints_set_time(Constraints *constraints, double t, Failure *failure) {
    const Frames *frames = &constraints->frames;
    for (int i = 0; i < frames->count; i++) {
        const Frame *frame = &frames->items[i];
        GivenAt at = {"boundary", NULL, frames->dimension,
                      node_position(constraints->space->mesh, frame_node(frame)), t};
        double values[FIELD_COUNT][MAX_DIMENSION] = {{0}};
        for (int d = 0; d < frame->count; d++) {
            const Demand *demand = &frame->demands[d];
            at.name = demand->boundary ? demand->boundary->name : NULL;
            values[demand->field][d] = demand_value(demand, at, failure);
        }
        constraints->velocities[i] = frame_impose(frame, values[FIELD_VELOCITY], (Vector){0});
        constraints->displacements[i] =
            frame_impose(frame, values[FIELD_DISPLACEMENT], (Vector){0});
    }
    rims_restore_flow(&constraints->rims, constraints->space, frames, t, constraints->velocities);
    inlets_restore_flow(&constraints->inlets, frames, t, constraints->velocities);
}

static void apply_frame(const Constraints *constraints, int i, double shift, const double *history,
                        double *state) {
    const Space *space = constraints->space;
    const Frame *frame = &constraints->frames.items[i];
    int dimension = space->element.dimension, node = frame_node(frame);
    int entry = space->index[FIELD_VELOCITY][node];
    if (!space_owns(space, entry))
        return;
    double values[MAX_DIMENSION];
    for (int d = 0; d < frame->count; d++) {
        Vector velocity = constraints->velocities[i];
        if (frame->demands[d].field == FIELD_DISPLACEMENT)
            velocity = vector_add_scaled(
                vector_at(history + space->index[FIELD_DISPLACEMENT][node], dimension), shift,
                constraints->displacements[i]);
        values[d] = vector_dot(frame->demands[d].direction, velocity);
    }
    vector_store(frame_impose(frame, values, vector_at(state + entry, dimension)), state + entry,
                 dimension);
}

void constraints_apply(const Constraints *constraints, double shift, const double *history,
                       double *state) {
    for (int i = 0; i < constraints->frames.count; i++)
        apply_frame(constraints, i, shift, history, state);
    for (int i = 0; i < constraints->driven_count; i++) {
        Driven pair = constraints->driven[i];
        state[pair.displacement] = (state[pair.velocity] - history[pair.displacement]) / shift;
    }
    // Extrapolation would build on the round-off that turning leaves in the mesh's held directions.
    constraints_turn_in(constraints, FIELD_DISPLACEMENT, state);
    constraints_turn_out(constraints, FIELD_DISPLACEMENT, state);
}

static bool is_of_field(const Constraints *constraints, Turned turned, Field field) {
    const PetscInt *start = &constraints->space->field_start[field];
    return turned.entry >= start[0] && turned.entry < start[1];
}

void constraints_turn_in(const Constraints *constraints, Field field, double *values) {
    for (int i = 0; i < constraints->turned_count; i++) {
        Turned turned = constraints->turned[i];
        if (!is_of_field(constraints, turned, field))
            continue;
        frame_turn_in(turned.frame, constraints->frames.dimension, values + turned.entry, 1);
        for (int k = 0; k < turned.frame->count; k++)
            values[turned.entry + k] = 0;
    }
}

void constraints_turn_out(const Constraints *constraints, Field field, double *values) {
    for (int i = 0; i < constraints->turned_count; i++) {
        Turned turned = constraints->turned[i];
        if (is_of_field(constraints, turned, field))
            frame_turn_out(turned.frame, constraints->frames.dimension, values + turned.entry);
    }
}

void constraints_clear_rows(const Constraints *constraints, double *rows) {
    constraints_turn_in(constraints, FIELD_VELOCITY, rows);
    constraints_turn_in(constraints, FIELD_DISPLACEMENT, rows);
    for (int i = 0; i < constraints->fixed_count; i++)
        rows[constraints->fixed[i]] = 0;
    for (int i = 0; i < constraints->driven_count; i++)
        rows[constraints->driven[i].displacement] = 0;
    constraints_turn_out(constraints, FIELD_VELOCITY, rows);
    constraints_turn_out(constraints, FIELD_DISPLACEMENT, rows);
}
