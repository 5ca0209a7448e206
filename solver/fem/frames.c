#include "solver/fem/frames.h"

#include <stdlib.h>

#include "proto/base/memory.h"

// Sides whose normals are further apart than 37° meet in a corner, and not in a bend.
static const double SMOOTH_COSINE = 0.8;
static const double ROUND_OFF_ANGLE = 1e-9;

void demands_add(Demands *demands, Demand demand) {
    if ((demands->count & (demands->count - 1)) == 0)
        demands->items = memory_resize(demands->items, 2 * demands->count + 1, sizeof demand);
    demands->items[demands->count++] = demand;
}

double demand_value(const Demand *demand, GivenAt at, Failure *failure) {
    Profiled profiled = demand->profiled;
    if (profiled.profile)
        return profiled.factor * profile_speeds(profiled.profile, at.t, failure)[profiled.node];
    double value = 0;
    for (int k = 0; k < MAX_DIMENSION; k++)
        if (demand->direction.at[k] != 0)
            value += demand->direction.at[k] * given_value(demand->values[k], at, failure);
    return value;
}

bool demand_is_zero(const Demand *demand) {
    for (int k = 0; k < MAX_DIMENSION; k++)
        if (demand->direction.at[k] != 0 && demand->values[k] &&
            !expression_is_zero(demand->values[k]))
            return false;
    return demand->profiled.factor == 0;
}

static int compare_demands(const void *a, const void *b) {
    const Demand *first = *(Demand *const *)a, *second = *(Demand *const *)b;
    if (first->node != second->node)
        return first->node - second->node;
    if (first->rank != second->rank)
        return first->rank - second->rank;
    return (first > second) - (first < second);
}

// Leaves each sum in the first of its shares, and zero in the others.
static void add_up_shares(Demand **demands, size_t count) {
    for (size_t i = 0; i < count; i++)
        for (size_t j = 0; j < i && demands[i]->is_share; j++) {
            Vector *sum = &demands[j]->direction, *share = &demands[i]->direction;
            if (demands[j]->is_share &&
                vector_dot(vector_unit(*sum), vector_unit(*share)) > SMOOTH_COSINE) {
                *sum = vector_add(*sum, *share);
                *share = (Vector){0};
            }
        }
}

// -1 if it is along none of x, y and z.
static int axis_along(Vector unit) {
    for (int k = 0; k < MAX_DIMENSION; k++)
        if (vector_length(vector_reject(unit, vector_axis(k))) < ROUND_OFF_ANGLE)
            return k;
    return -1;
}

static Vector beyond_axes(const Frame *frame, int count, Vector direction) {
    for (int i = 0; i < count; i++)
        direction = vector_reject(direction, frame->axes[i]);
    return direction;
}

static void meet(Frame *frame, Demand demand, double least_sine) {
    if (vector_length(demand.direction) == 0)
        return;
    demand.direction = vector_unit(demand.direction);
    int along = axis_along(demand.direction);
    if (along >= 0)
        demand.direction = vector_axis(along);
    Vector rest = beyond_axes(frame, frame->count, demand.direction);
    if (vector_length(rest) <= least_sine)
        return;
    if (demand.is_whole && frame->turned)
        demand.direction = vector_unit(rest);
    frame->turned |= along < 0;
    frame->axis_of[frame->count] = along;
    frame->axes[frame->count] = vector_unit(rest);
    frame->demands[frame->count++] = demand;
}

static void complete(Frame *frame, int dimension) {
    for (int i = 0; i < frame->count; i++) {
        frame->axis_of[i] = frame->turned ? i : frame->axis_of[i];
        frame->held[frame->axis_of[i]] = true;
    }
    for (int k = 0, count = frame->count; k < dimension; k++) {
        Vector rest = beyond_axes(frame, count, vector_axis(k));
        if (frame->turned && count < dimension && vector_length(rest) > 0.5)
            frame->axes[count++] = vector_unit(rest);
    }
    for (int k = 0; k < dimension && !frame->turned; k++)
        frame->axes[k] = vector_axis(k);
}

Frames frames_create(const Mesh *mesh, Demands *demands, double least_sine) {
    Frames frames = {.dimension = mesh_simplex(mesh)->dimension,
                     .of_node = memory_array(mesh->node_count, sizeof(int))};
    for (int node = 0; node < mesh->node_count; node++)
        frames.of_node[node] = -1;
    Demand **order = memory_array(demands->count, sizeof(Demand *));
    for (size_t i = 0; i < demands->count; i++)
        order[i] = &demands->items[i];
    qsort((void *)order, demands->count, sizeof(Demand *), compare_demands);
    for (size_t i = 0; i < demands->count; i++)
        if (frames.of_node[order[i]->node] < 0)
            frames.of_node[order[i]->node] = frames.count++;

    frames.items = memory_array(frames.count, sizeof(Frame));
    for (size_t first = 0, end = 0; first < demands->count; first = end) {
        while (end < demands->count && order[end]->node == order[first]->node)
            end++;
        Frame *frame = &frames.items[frames.of_node[order[first]->node]];
        add_up_shares(order + first, end - first);
        for (size_t i = first; i < end && frame->count < frames.dimension; i++)
            meet(frame, *order[i], least_sine);
        complete(frame, frames.dimension);
    }
    free((void *)order);
    free(demands->items);
    *demands = (Demands){0};
    return frames;
}

void frames_destroy(Frames *frames) {
    free(frames->items);
    free(frames->of_node);
}

// Each axis is at right angles to the earlier demands, which therefore stay met.
Vector frame_impose(const Frame *frame, const double *values, Vector vector) {
    for (int i = 0; i < frame->count; i++) {
        Vector direction = frame->demands[i].direction, axis = frame->axes[frame->axis_of[i]];
        if (frame->turned)
            vector = vector_add_scaled(
                vector, (values[i] - vector_dot(direction, vector)) / vector_dot(direction, axis),
                axis);
        else
            vector.at[frame->axis_of[i]] = values[i];
    }
    return vector;
}

void frame_turn_in(const Frame *frame, int dimension, double *components, int stride) {
    Vector vector = {0};
    for (int k = 0; k < dimension; k++)
        vector.at[k] = components[k * stride];
    for (int k = 0; k < dimension; k++)
        components[k * stride] = vector_dot(frame->axes[k], vector);
}

void frame_turn_out(const Frame *frame, int dimension, double *components) {
    Vector vector = {0};
    for (int k = 0; k < dimension; k++)
        vector = vector_add_scaled(vector, components[k], frame->axes[k]);
    vector_store(vector, components, dimension);
}
