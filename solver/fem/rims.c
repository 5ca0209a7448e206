#include "solver/fem/rims.h"

#include "proto/base/memory.h"
#include "solver/element/side.h"
#include "solver/fem/holds.h"

// A side that has lost some of its nodes.
typedef struct Rim {
    const BoundarySpec *boundary;
    int nodes[MAX_SIDE_NODES];
    bool lost[MAX_SIDE_NODES];
    Vector normals[MAX_SIDE_NODES]; // as side_nodal_normal(), in the given components
    Vector boosts[MAX_SIDE_NODES];  // the velocity that each node adds for a unit of lost flow
} Rim;

static bool obeys(const Frame *frame, const BoundarySpec *boundary) {
    for (int i = 0; frame && i < frame->count; i++)
        if (frame->demands[i].boundary != boundary || frame->demands[i].rank == HELD_BY_PIN)
            return false;
    return frame != NULL;
}

static bool has_a_say(const Frame *frame, const BoundarySpec *boundary) {
    for (int i = 0; frame && i < frame->count; i++)
        if (frame->demands[i].boundary == boundary && frame->demands[i].rank != HELD_BY_PIN)
            return true;
    return false;
}

static Vector given_normal(const Side *side, int k, const Hold *hold) {
    Vector normal = side_nodal_normal(side, k);
    for (int axis = 0; axis < MAX_DIMENSION; axis++)
        normal.at[axis] *= hold->given[axis];
    return normal;
}

// `totals` has the normals of the whole boundary, per frame. False if there is nothing to do.
static bool set_up_rim(Rim *rim, const Side *side, const Frames *frames, const Vector *totals) {
    Hold hold = boundary_hold(rim->boundary);
    int vertices = side->element->dimension, lost = 0, middles = 0;
    for (int k = 0; k < side->node_count; k++) {
        rim->nodes[k] = side->nodes[k];
        rim->lost[k] = !obeys(frames_at(frames, side->nodes[k]), rim->boundary);
        rim->normals[k] = given_normal(side, k, &hold);
        lost += rim->lost[k];
        middles += k >= vertices && !rim->lost[k];
    }
    for (int k = vertices; k < side->node_count && lost; k++) {
        Vector total = rim->lost[k] ? (Vector){0} : totals[frames->of_node[side->nodes[k]]];
        if (vector_length(total) > 0.1 * vector_length(side_nodal_normal(side, k)))
            rim->boosts[k] = vector_scale(1 / (middles * vector_dot(total, total)), total);
    }
    return lost && middles;
}

static void add_rims(Rims *rims, const Space *space, const Frames *frames, size_t b) {
    const BoundarySpec *boundary = &space->spec->boundaries[b];
    const Facets *facets = &space->domain->boundaries[b];
    Hold hold = boundary_hold(boundary);
    Vector *totals = memory_array(frames->count, sizeof *totals);
    for (int f = 0; f < facets->count; f++) {
        Side side = side_of(&space->element, space->mesh, facets->items[f]);
        for (int k = 0; k < side.node_count; k++) {
            int frame = frames->of_node[side.nodes[k]];
            if (frame >= 0)
                totals[frame] = vector_add(totals[frame], given_normal(&side, k, &hold));
        }
    }
    rims->items = memory_resize(rims->items, rims->count + facets->count, sizeof(Rim));
    for (int f = 0; f < facets->count; f++) {
        Side side = side_of(&space->element, space->mesh, facets->items[f]);
        Rim rim = {.boundary = boundary};
        if (!facet_touches_solid(space->domain, side.facet) &&
            set_up_rim(&rim, &side, frames, totals))
            rims->items[rims->count++] = rim;
    }
    free(totals);
}

// A still wall loses nodes only to another, or to a solid that moves the wall's end with it.
Rims rims_create(const Space *space, const Frames *frames) {
    Rims rims = {0};
    for (size_t b = 0; b < space->spec->boundary_count; b++) {
        const BoundarySpec *boundary = &space->spec->boundaries[b];
        Hold hold = boundary_hold(boundary);
        if (boundary_type(boundary)->hold && hold.field == FIELD_VELOCITY &&
            !hold_is_still(&hold) && !hold.profiled)
            add_rims(&rims, space, frames, b);
    }
    return rims;
}

void rims_destroy(Rims *rims) {
    free(rims->items);
}

static Vector shortfall(const Rim *rim, int k, const Space *space, const Frames *frames, double t,
                        const Vector *velocities) {
    if (!rim->lost[k])
        return (Vector){0};
    int frame = frames->of_node[rim->nodes[k]];
    GivenAt at = {"boundary", rim->boundary->name, frames->dimension,
                  node_position(space->mesh, rim->nodes[k]), t};
    Vector given = given_vector(rim->boundary->value, at, NULL);
    // A profile that has no value on its very edge is taken to meet the wall there.
    for (int axis = 0; axis < MAX_DIMENSION; axis++)
        if (!isfinite(given.at[axis]))
            return (Vector){0};
    return frame < 0 ? given : vector_subtract(given, velocities[frame]);
}

// The shortfall along an edge on a wall is taken from its ends: the middle of a straight one lies
// inside a round inlet, where a profile that meets the wall is not quite zero. On a mirror the
// middle loses only one direction, whatever its ends lose.
static double lost_flow(const Rim *rim, const Space *space, const Frames *frames, double t,
                        const Vector *velocities) {
    const Simplex *side = space->element.simplex->side;
    Vector shortfalls[MAX_SIDE_VERTICES] = {0};
    double flow = 0;
    for (int k = 0; k < side->vertex_count; k++) {
        shortfalls[k] = shortfall(rim, k, space, frames, t, velocities);
        flow += vector_dot(shortfalls[k], rim->normals[k]);
    }
    for (int e = 0; e < side->edge_count; e++) {
        int k = side->vertex_count + e;
        Vector sum = vector_add(shortfalls[side->edges[e][0]], shortfalls[side->edges[e][1]]);
        if (has_a_say(frames_at(frames, rim->nodes[k]), rim->boundary))
            flow += vector_dot(shortfall(rim, k, space, frames, t, velocities), rim->normals[k]);
        else if (rim->lost[k])
            flow += vector_dot(sum, rim->normals[k]) / 2;
    }
    return flow;
}

void rims_restore_flow(const Rims *rims, const Space *space, const Frames *frames, double t,
                       Vector *velocities) {
    const Simplex *side = space->element.simplex->side;
    for (const Rim *rim = rims->items; rim < rims->items + rims->count; rim++) {
        double flow = lost_flow(rim, space, frames, t, velocities);
        for (int k = side->vertex_count; k < side->node_count; k++)
            if (!rim->lost[k]) {
                Vector *velocity = &velocities[frames->of_node[rim->nodes[k]]];
                *velocity = vector_add_scaled(*velocity, flow, rim->boosts[k]);
            }
    }
}
