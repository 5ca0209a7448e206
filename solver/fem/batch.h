// Cells in groups of LANES, which the kernels treat as one. Part of volume_kernels.c.
#pragma once

#include <math.h>

typedef double Lanes __attribute__((vector_size(LANES * sizeof(double)), aligned(sizeof(double))));

static inline Lanes lanes_root(Lanes squares) {
    for (int lane = 0; lane < LANES; lane++)
        squares[lane] = sqrt(squares[lane]);
    return squares;
}

#define REAL Lanes
#define REAL_LANE(number, lane) (number)[lane]
#define REAL_LOAD(lanes) (*(const Lanes *)(lanes))
#define REAL_ROOT lanes_root
#include "proto/base/memory.h"
#include "solver/element/mean_dilation.h"
#include "solver/element/stabilisation.h"
#include "solver/fem/space.h"

// Lanes from `count` on repeat the last cell, with no volume.
typedef struct {
    CellKind kind;
    int material; // of a solid
    int count, cells[LANES];
    int velocity[CELL_NODES][LANES], displacement[CELL_NODES][LANES]; // local entries
    int pressure[CELL_VERTICES][LANES];
    CellShape shape;
    unsigned sets; // a bit for each CellSet in which it is watched
} Batch;

// Sets all but the kind, the cells, and whether the shape varies. `stiffness` may be NULL.
static inline void batch_fill(Batch *batch, const Space *space, const double *stiffness) {
    Vector positions[CELL_NODES] = {0};
    Lanes used = {0};
    for (int lane = 0; lane < LANES; lane++) {
        int cell = batch->cells[lane < batch->count ? lane : batch->count - 1];
        used[lane] = lane < batch->count;
        batch->shape.mesh_stiffness[lane] = stiffness ? stiffness[cell] : 1;
        for (int a = 0; a < CELL_NODES; a++) {
            int node = mesh_cell(space->mesh, cell)[a];
            for (int k = 0; k < DIM; k++)
                positions[a].at[k][lane] = mesh_node(space->mesh, node)[k];
            batch->velocity[a][lane] = space->index[FIELD_VELOCITY][node];
            batch->displacement[a][lane] = space->index[FIELD_DISPLACEMENT][node];
            if (a < CELL_VERTICES)
                batch->pressure[a][lane] = space->index[FIELD_PRESSURE][node];
        }
    }
    int metric_count = batch->shape.varies ? CELL_POINTS : 1;
    Metric *metrics = memory_array(metric_count, sizeof *metrics);
    for (int q = 0; q < metric_count; q++) {
        metrics[q] = cell_metric(&space->element.cell.points[q], positions);
        metrics[q].determinant *= used;
    }
    batch->shape.metrics = metrics;
}

static inline Lanes batch_load(const double *values, const int at[LANES]) {
#if LANES == 2
    return (Lanes){values[at[0]], values[at[1]]};
#elif LANES == 4
    return (Lanes){values[at[0]], values[at[1]], values[at[2]], values[at[3]]};
#else
    return (Lanes){values[at[0]], values[at[1]], values[at[2]], values[at[3]],
                   values[at[4]], values[at[5]], values[at[6]], values[at[7]]};
#endif
}

static inline void batch_load_vectors(const double *values, const int at[CELL_NODES][LANES],
                                      Vector nodal[CELL_NODES]) {
    for (int a = 0; a < CELL_NODES; a++)
        EACH (k, DIM)
            nodal[a].at[k] = batch_load(values + k, at[a]);
}

static inline void batch_load_values(CellKind kind, const Batch *batch, const double *local,
                                     CellValues *values) {
    batch_load_vectors(local, batch->velocity, values->velocity);
    if (kind != CELL_FLUID)
        batch_load_vectors(local, batch->displacement, values->displacement);
    for (int a = 0; a < CELL_VERTICES && kind != CELL_SOLID; a++)
        values->pressure[a] = batch_load(local, batch->pressure[a]);
}

static inline void batch_load_state(CellKind kind, const Batch *batch, const Fields *fields,
                                    CellState *state) {
    batch_load_values(kind, batch, fields->state, &state->values);
    batch_load_vectors(fields->rate, batch->velocity, state->acceleration);
    if (kind == CELL_MOVING_FLUID)
        batch_load_vectors(fields->rate, batch->displacement, state->mesh_velocity);
    const double *body_force = kind == CELL_SOLID ? fields->solid_force : fields->fluid_force;
    if (body_force) {
        Vector force[CELL_NODES];
        batch_load_vectors(body_force, batch->velocity, force);
        for (int a = 0; a < CELL_NODES; a++)
            state->acceleration[a] = vector_subtract(state->acceleration[a], force[a]);
    }
}

static inline void batch_add_vectors(const Vector nodal[CELL_NODES],
                                     const int at[CELL_NODES][LANES], double *values) {
    typedef double Pair __attribute__((vector_size(2 * sizeof(double)), aligned(sizeof(double))));
    for (int a = 0; a < CELL_NODES; a++)
        EACH (lane, LANES) {
            double *sum = &values[at[a][lane]];
            *(Pair *)sum += (Pair){nodal[a].at[0][lane], nodal[a].at[1][lane]};
            if (DIM == 3)
                sum[DIM - 1] += nodal[a].at[DIM - 1][lane];
        }
}

static inline void batch_add_rows(CellKind kind, const Batch *batch, const CellValues *rows,
                                  double *local) {
    batch_add_vectors(rows->velocity, batch->velocity, local);
    if (kind == CELL_MOVING_FLUID)
        batch_add_vectors(rows->displacement, batch->displacement, local);
    for (int a = 0; a < CELL_VERTICES && kind != CELL_SOLID; a++)
        EACH (lane, LANES)
            local[batch->pressure[a][lane]] += rows->pressure[a][lane];
}
