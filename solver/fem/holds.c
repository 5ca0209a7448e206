#include "solver/fem/holds.h"

#include "proto/base/memory.h"
#include "solver/element/side.h"

// Directions closer than this are one wish made twice. The mesh must keep even a slight bend.
static const double VELOCITY_SINE = 0.3, MESH_SINE = 1e-6;

static const Hold ON_THE_AXIS = {.field = FIELD_VELOCITY, .given = {[1] = true}};

static void demand_hold(Demands *demands, const Side *side, int k, const Hold *hold, Demand base) {
    base.node = side->nodes[k];
    base.field = hold->field;
    base.is_share = hold->normal;
    if (hold->normal) {
        base.direction = side_normal_share(side, k);
        demands_add(demands, base);
    }
    base.is_whole = true;
    for (int axis = 0; axis < side->element->dimension; axis++) {
        base.is_whole &= hold->given[axis];
        base.values[axis] = hold->values[axis];
    }
    for (int axis = 0; axis < side->element->dimension; axis++) {
        base.direction = vector_axis(axis);
        if (hold->given[axis])
            demands_add(demands, base);
    }
}

// Keeps a node on a side of the fluid's outer boundary.
static void demand_shape(Demands *demands, const Side *side, int k, const Hold *hold,
                         bool stretches, Demand base) {
    base.node = side->nodes[k];
    if ((hold->normal || stretches) && side_is_flat(side)) {
        base.direction = side_direction(side);
        demands_add(demands, base);
        return;
    }
    for (int axis = 0; axis < side->element->dimension; axis++) {
        base.direction = vector_axis(axis);
        if (hold->given[axis] || !hold_is_still(hold) || !side_lies_along(side, base.direction))
            demands_add(demands, base);
    }
}

// The nodes at which the solid's own conditions say how it moves.
static bool *find_governed(const Space *space) {
    bool *governed = memory_array(space->mesh->node_count, sizeof *governed);
    for (size_t b = 0; b < space->spec->boundary_count; b++) {
        const Facets *facets = &space->domain->boundaries[b];
        const BoundarySpec *boundary = &space->spec->boundaries[b];
        Hold hold = boundary_hold(boundary);
        bool governs = boundary_type(boundary)->hold &&
                       (hold.field == FIELD_DISPLACEMENT || !hold_is_still(&hold));
        for (int f = 0; f < facets->count && governs; f++)
            for (int k = 0; k < space->element.simplex->side->node_count; k++)
                governed[mesh_side_node(space->mesh, facets->items[f], k)] |=
                    facet_touches_solid(space->domain, facets->items[f]);
    }
    return governed;
}

static HeldBy rank_of(const Hold *hold, bool on_solid) {
    if (hold->profiled)
        return HELD_BY_INFLOW;
    if (hold_is_still(hold))
        return on_solid ? HELD_BY_STILL_SOLID : HELD_BY_STILL_WALL;
    return on_solid ? HELD_BY_MOVING_SOLID : HELD_BY_MOVING_FLUID;
}

static void demand_velocity(const Space *space, const BoundarySpec *boundary, Facet facet,
                            const bool *governed, Demands *demands) {
    Side side = side_of(&space->element, space->mesh, facet);
    Hold hold = boundary_hold(boundary);
    bool still = hold_is_still(&hold), on_solid = facet_touches_solid(space->domain, facet);
    HeldBy rank = rank_of(&hold, on_solid);
    for (int k = 0; k < side.node_count; k++) {
        bool meets_solid = !on_solid && space->in_solid[side.nodes[k]];
        if (still || !meets_solid) // an inflow must not carry the solid's edge away
            demand_hold(demands, &side, k, &hold, (Demand){.rank = rank, .boundary = boundary});
        if (meets_solid && !governed[side.nodes[k]])
            demand_shape(demands, &side, k, &hold, false,
                         (Demand){.rank = HELD_BY_PIN, .boundary = boundary});
    }
}

static Demands demands_of_axis(const Space *space) {
    Demands demands = {0};
    const Facets *axis = &space->domain->axis;
    for (int f = 0; f < axis->count; f++) {
        Side side = side_of(&space->element, space->mesh, axis->items[f]);
        for (int k = 0; k < side.node_count; k++)
            demand_hold(&demands, &side, k, &ON_THE_AXIS, (Demand){.rank = HELD_BY_AXIS});
    }
    return demands;
}

// At the edge of the halo, the side that has the say may be missing.
static Frames settle(const Space *space, Demands *demands, double least_sine) {
    size_t kept = 0;
    for (size_t i = 0; i < demands->count; i++)
        if (domain_surrounds(space->domain, demands->items[i].node))
            demands->items[kept++] = demands->items[i];
    demands->count = kept;
    return frames_create(space->mesh, demands, least_sine);
}

Frames holds_on_velocity(const Space *space) {
    Demands demands = demands_of_axis(space);
    bool *governed = find_governed(space);
    for (size_t b = 0; b < space->spec->boundary_count; b++)
        for (int f = 0; f < space->domain->boundaries[b].count; f++)
            demand_velocity(space, &space->spec->boundaries[b],
                            space->domain->boundaries[b].items[f], governed, &demands);
    free(governed);
    return settle(space, &demands, VELOCITY_SINE);
}

static bool stays_still(const Frame *frame, int dimension) {
    for (int i = 0; frame && i < frame->count; i++)
        if (!demand_is_zero(&frame->demands[i]))
            return false;
    return frame && frame->count == dimension;
}

static bool carries_moving_solid(const Space *space, const Frames *velocity, const Facets *facets) {
    for (int f = 0; f < facets->count; f++)
        for (int k = 0; k < space->element.simplex->side->node_count; k++) {
            int node = mesh_side_node(space->mesh, facets->items[f], k);
            if (space->in_solid[node] && space_owns_node(space, node) &&
                !facet_touches_solid(space->domain, facets->items[f]) &&
                !stays_still(frames_at(velocity, node), velocity->dimension))
                return true;
        }
    return false;
}

Frames holds_on_mesh(const Space *space, const Frames *velocity, bool *stretches) {
    const Spec *spec = space->spec;
    Demands demands = spec->has_solid ? demands_of_axis(space) : (Demands){0};
    for (size_t b = 0; b < spec->boundary_count && spec->has_solid; b++) {
        const Facets *facets = &space->domain->boundaries[b];
        Hold hold = boundary_hold(&spec->boundaries[b]);
        stretches[b] = space_any(space, carries_moving_solid(space, velocity, facets));
        for (int f = 0; f < facets->count; f++) {
            if (facet_touches_solid(space->domain, facets->items[f]))
                continue;
            Side side = side_of(&space->element, space->mesh, facets->items[f]);
            for (int k = 0; k < side.node_count; k++)
                demand_shape(&demands, &side, k, &hold, stretches[b], (Demand){0});
        }
    }
    return settle(space, &demands, MESH_SINE);
}

bool holds_side_askew(const Space *space, const BoundarySpec *boundary, Facet facet) {
    Side side = side_of(&space->element, space->mesh, facet);
    Hold hold = boundary_hold(boundary);
    bool crosses_given = false, crosses_free = false;
    for (int axis = 0; axis < space->element.dimension; axis++)
        if (!side_lies_along(&side, vector_axis(axis)))
            *(hold.given[axis] ? &crosses_given : &crosses_free) = true;
    return crosses_given && crosses_free;
}
