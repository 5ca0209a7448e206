// A Tangent for one instruction set. module.mk compiles this file for each, with LANES the floats
// in one of that set's registers.
//
// A quadratic field's slope is linear, so it is found at the four vertices and interpolated.
#ifndef TANGENT_MAKER // as a linter sees it
#define TANGENT_MAKER tangent_baseline
#define DOUBLE_LANES 2
#endif
#define LANES (2 * DOUBLE_LANES)

typedef float Lanes __attribute__((vector_size(LANES * sizeof(float)), aligned(sizeof(float))));

#include <float.h>

#define REAL Lanes
#define REAL_SCALAR float
#include "proto/base/memory.h"
#include "proto/spec/viscosity.h"
#include "solver/fem/quads.h"
#include "solver/fem/tangent.h"
#include "solver/fem/volume.h"

#define KERNEL __attribute__((flatten, noinline))

enum { VERTICES = 4, NODES = 10, POINTS = TETRAHEDRON_POINTS };
// The node halfway between two vertices.
static const int MIDDLES[VERTICES][VERTICES] = {
    {0, 4, 6, 7}, {4, 1, 5, 8}, {6, 5, 2, 9}, {7, 8, 9, 3}};

typedef struct {
    float quadratic[NODES], linear[VERTICES], weight;
} Weights;

typedef struct {
    Tensor inverse;
    Lanes determinant;
} Metric;

typedef struct {
    Lanes value, slope; // the latter in the square of the shear rate, times that square
} Thinning;

// Lanes from `count` on repeat the last cell, with no volume.
typedef struct {
    int count;
    bool curved;
    int velocity[NODES][LANES];    // places among the Quads
    int pressure[VERTICES][LANES]; // local entries
    Vector flow[NODES];
    Metric *metrics;     // one per point if it is curved, otherwise one for all
    Thinning *thinnings; // per point, if the viscosity has a law
} Batch;

typedef struct {
    Tangent interface;
    const Space *space;
    FluidSpec fluid;
    Weights points[POINTS];
    Batch *batches;
    int batch_count;
    int *entries, node_count; // the first of each velocity; a third of it is its place
    Quad *quads, *sums;       // work space
} Cells;

static inline void narrow(const Cells *cells, const double *values, double factor) {
    for (int i = 0; i < cells->node_count; i++) {
        const double *at = values + cells->entries[i];
        cells->quads[cells->entries[i] / DIM] =
            (Quad){(float)(factor * at[0]), (float)(factor * at[1]), (float)(factor * at[2])};
    }
}

static inline void load_vectors(const Cells *cells, const Batch *batch, Vector nodal[NODES]) {
    for (int a = 0; a < NODES; a++)
        nodal[a] = quads_load(cells->quads, batch->velocity[a]);
}

// Along the axes of space in a straight cell, and of the reference simplex in a curved one.
static inline void find_slopes(const Batch *batch, bool curved, const Vector nodal[NODES],
                               Tensor slopes[VERTICES]) {
    EACH (v, VERTICES) {
        EACH (i, DIM) {
            Lanes towards[VERTICES];
            EACH (w, VERTICES)
                towards[w] = 4 * nodal[MIDDLES[v][w]].at[i] - nodal[w].at[i];
            EACH (k, DIM)
                slopes[v].at[i][k] = towards[k + 1] - towards[0];
        }
        if (!curved)
            slopes[v] = tensor_multiply(slopes[v], batch->metrics->inverse);
    }
}

// The transpose of that.
static inline void test_slopes(const Batch *batch, bool curved, const Tensor stresses[VERTICES],
                               Vector rows[NODES]) {
    EACH (v, VERTICES) {
        Tensor stress =
            curved ? stresses[v] : tensor_multiply_transpose(stresses[v], batch->metrics->inverse);
        EACH (i, DIM)
            EACH (w, VERTICES) {
                const Lanes *row = stress.at[i];
                Lanes towards = w > 0 ? row[w - 1] : -(row[0] + row[1] + row[2]);
                rows[MIDDLES[v][w]].at[i] += 4 * towards;
                rows[w].at[i] -= towards;
            }
    }
}

static inline Vector value_at(const Weights *at, const Vector nodal[NODES]) {
    Vector sum = vector_scale(real_of(at->quadratic[0]), nodal[0]);
    EACH (a, NODES - 1)
        sum = vector_add_scaled(sum, real_of(at->quadratic[a + 1]), nodal[a + 1]);
    return sum;
}

static inline Tensor gradient_at(const Weights *at, bool curved, const Metric *metric,
                                 const Tensor slopes[VERTICES]) {
    Tensor sum = tensor_scale(real_of(at->linear[0]), slopes[0]);
    EACH (v, VERTICES - 1)
        sum = tensor_add(sum, tensor_scale(real_of(at->linear[v + 1]), slopes[v + 1]));
    return curved ? tensor_multiply(sum, metric->inverse) : sum;
}

typedef struct {
    Vector velocity[NODES];
    Lanes pressure[VERTICES];
} Values;

typedef struct {
    Vector force;
    Tensor stress;
    Lanes continuity;
} Integrand;

static inline Tensor viscous_change(const FluidSpec *fluid, const Thinning *thinning,
                                    Tensor gradient, Tensor by) {
    Tensor change = fluid->symmetric_stress ? tensor_symmetrize(by) : by;
    if (!thinning)
        return tensor_scale(real_of(fluid->density * fluid->kinematic_viscosity), change);
    Tensor strain_rate = tensor_symmetrize(gradient);
    Lanes square = tensor_contract(strain_rate, strain_rate) / 2 + FLT_MIN;
    Lanes thinner = thinning->slope * (tensor_contract(strain_rate, change) / square);
    return tensor_add(tensor_scale(thinning->value, change), tensor_scale(thinner, strain_rate));
}

// The processor does not foresee the next batch, which is fetched a share at each point.
static inline void prefetch(const void *start, size_t size, int point) {
    enum { LINE = 64 };
    for (size_t at = (size_t)point * LINE; at < size; at += (size_t)POINTS * LINE)
        __builtin_prefetch((const char *)start + at);
}

static inline void find_integrands(const Cells *cells, const Batch *batch, bool curved, float shift,
                                   const Values *direction, Integrand integrands[POINTS]) {
    const FluidSpec fluid = cells->fluid;
    Tensor flow_slopes[VERTICES], slopes[VERTICES];
    find_slopes(batch, curved, batch->flow, flow_slopes);
    find_slopes(batch, curved, direction->velocity, slopes);
    for (int q = 0; q < POINTS; q++) {
        const Weights *at = &cells->points[q];
        const Metric *metric = &batch->metrics[curved ? q : 0];
        prefetch(batch + 1, sizeof *batch, q);
        prefetch(batch[1].metrics, batch[1].curved ? POINTS * sizeof(Metric) : sizeof(Metric), q);
        Lanes weight = at->weight * metric->determinant, pressure = {0};
        EACH (v, VERTICES)
            pressure += at->linear[v] * direction->pressure[v];
        Vector velocity = value_at(at, direction->velocity);
        Tensor flow_gradient = gradient_at(at, curved, metric, flow_slopes);
        Vector force =
            vector_add_scaled(tensor_apply(flow_gradient, velocity), real_of(shift), velocity);
        Tensor gradient = gradient_at(at, curved, metric, slopes);
        force = vector_add(force, tensor_apply(gradient, value_at(at, batch->flow)));
        Tensor stress = viscous_change(&fluid, batch->thinnings ? &batch->thinnings[q] : NULL,
                                       flow_gradient, gradient);
        stress = tensor_scale(weight, tensor_shift(stress, -pressure));
        integrands[q] =
            (Integrand){vector_scale((float)fluid.density * weight, force),
                        curved ? tensor_multiply_transpose(stress, metric->inverse) : stress,
                        -weight * tensor_trace(gradient)};
    }
}

// A component at a time, so that the sums stay in registers.
static inline void integrate(const Cells *cells, const Integrand integrands[POINTS], Values *rows,
                             Tensor stresses[VERTICES]) {
    for (int i = 0; i < DIM; i++) {
        Lanes forces[NODES] = {{0}}, sums[VERTICES][DIM] = {{{0}}};
        for (int q = 0; q < POINTS; q++) {
            EACH (a, NODES)
                forces[a] += cells->points[q].quadratic[a] * integrands[q].force.at[i];
            EACH (v, VERTICES)
                EACH (k, DIM)
                    sums[v][k] += cells->points[q].linear[v] * integrands[q].stress.at[i][k];
        }
        EACH (a, NODES)
            rows->velocity[a].at[i] = forces[a];
        EACH (v, VERTICES)
            EACH (k, DIM)
                stresses[v].at[i][k] = sums[v][k];
    }
    EACH (v, VERTICES) {
        rows->pressure[v] = (Lanes){0};
        EACH (q, POINTS)
            rows->pressure[v] += cells->points[q].linear[v] * integrands[q].continuity;
    }
}

KERNEL static void find_rows(const Cells *cells, const Batch *batch, float shift,
                             const Values *direction, Values *rows) {
    Integrand integrands[POINTS];
    Tensor stresses[VERTICES];
    if (batch->curved)
        find_integrands(cells, batch, true, shift, direction, integrands);
    else
        find_integrands(cells, batch, false, shift, direction, integrands);
    integrate(cells, integrands, rows, stresses);
    test_slopes(batch, batch->curved, stresses, rows->velocity);
}

static inline void add_batch(const Cells *cells, const Batch *batch, float shift,
                             const double *direction, double size, double *rows) {
    Values values, sums;
    load_vectors(cells, batch, values.velocity);
    for (int v = 0; v < VERTICES; v++) {
        Lanes pressures = {0};
        EACH (lane, LANES)
            pressures[lane] = (float)(1 / size * direction[batch->pressure[v][lane]]);
        values.pressure[v] = pressures;
    }
    find_rows(cells, batch, shift, &values, &sums);
    for (int a = 0; a < NODES; a++)
        quads_add(cells->sums, batch->velocity[a], sums.velocity[a]);
    for (int v = 0; v < VERTICES; v++)
        EACH (lane, LANES)
            rows[batch->pressure[v][lane]] += size * sums.pressure[v][lane];
}

// The direction is brought to a size of 1, so that no choice of units takes it out of range.
KERNEL static void add_change(const Tangent *tangent, double shift, const double *direction,
                              double *rows) {
    const Cells *cells = (const Cells *)tangent;
    double size = DBL_MIN;
#pragma omp simd reduction(+ : size)
    for (int i = 0; i < cells->space->local_size; i++)
        size += fabs(direction[i]) / 1024;
    narrow(cells, direction, 1 / size);
    for (int b = 0; b < cells->batch_count; b++)
        add_batch(cells, &cells->batches[b], (float)shift, direction, size, rows);
    for (int i = 0; i < cells->node_count; i++) {
        Quad *sum = &cells->sums[cells->entries[i] / DIM];
        EACH (k, DIM)
            rows[cells->entries[i] + k] += size * (*sum)[k];
        *sum = (Quad){0};
    }
}

static void find_thinnings(const Cells *cells, Batch *batch) {
    Tensor slopes[VERTICES];
    find_slopes(batch, batch->curved, batch->flow, slopes);
    for (int q = 0; q < POINTS; q++) {
        Tensor strain_rate = tensor_symmetrize(gradient_at(
            &cells->points[q], batch->curved, &batch->metrics[batch->curved ? q : 0], slopes));
        Lanes squares = tensor_contract(strain_rate, strain_rate) / 2;
        for (int lane = 0; lane < LANES; lane++) {
            const ViscosityPiece *piece =
                viscosity_law_piece(cells->space->spec->fluid.law, squares[lane]);
            const double *cubic = piece->cubic, x = squares[lane] - piece->start;
            batch->thinnings[q].value[lane] =
                (float)(cubic[0] + x * (cubic[1] + x * (cubic[2] + x * cubic[3])));
            batch->thinnings[q].slope[lane] =
                (float)(squares[lane] * (cubic[1] + x * (2 * cubic[2] + 3 * x * cubic[3])));
        }
    }
}

KERNEL static void set_state(Tangent *tangent, const double *state) {
    const Cells *cells = (const Cells *)tangent;
    narrow(cells, state, 1);
    for (Batch *batch = cells->batches; batch < cells->batches + cells->batch_count; batch++) {
        load_vectors(cells, batch, batch->flow);
        if (batch->thinnings)
            find_thinnings(cells, batch);
    }
}

static void destroy(Tangent *tangent) {
    Cells *cells = (Cells *)tangent;
    for (int b = 0; b < cells->batch_count; b++) {
        free(cells->batches[b].metrics);
        free(cells->batches[b].thinnings);
    }
    free(cells->batches);
    free(cells->entries);
    free(cells->quads);
    free(cells->sums);
    free(cells);
}

static void add_cell(const Space *space, int cell, Batch *batch) {
    const int *nodes = mesh_cell(space->mesh, cell);
    int first = batch->count++;
    for (int lane = first; lane < LANES; lane++) {
        for (int a = 0; a < NODES; a++)
            batch->velocity[a][lane] = space->index[FIELD_VELOCITY][nodes[a]] / DIM;
        for (int v = 0; v < VERTICES; v++)
            batch->pressure[v][lane] = space->index[FIELD_PRESSURE][nodes[v]];
    }
    for (int q = 0; q < (batch->curved ? POINTS : 1); q++) {
        TangentMap map = tangent_map(space, cell, q);
        batch->metrics[q].determinant[first] = (float)map.determinant;
        for (int i = 0; i < DIM * DIM; i++)
            batch->metrics[q].inverse.at[i / DIM][i % DIM][first] =
                (float)map.inverse[i / DIM][i % DIM];
    }
}

static void deal_cells(Cells *cells) {
    const Space *space = cells->space;
    Batch *filling[2] = {NULL};
    cells->batches =
        memory_array(space->cell_count / LANES + 3, sizeof(Batch)); // one is only prefetched
    for (int c = 0; c < space->cell_count; c++) {
        bool curved = volume_cell_is_curved(space->mesh, space->cells[c]);
        Batch *batch = filling[curved];
        if (!batch || batch->count == LANES) {
            batch = filling[curved] = &cells->batches[cells->batch_count++];
            batch->curved = curved;
            batch->metrics = memory_array(curved ? POINTS : 1, sizeof(Metric));
            batch->thinnings =
                space->spec->fluid.law ? memory_array(POINTS, sizeof(Thinning)) : NULL;
        }
        add_cell(space, space->cells[c], batch);
    }
}

static void list_velocities(Cells *cells) {
    const Space *space = cells->space;
    int places = space->local_size / DIM + 1;
    cells->entries = memory_array(places, sizeof(int));
    cells->quads = memory_array(places, sizeof(Quad));
    cells->sums = memory_array(places, sizeof(Quad));
    for (int node = 0; node < space->mesh->node_count; node++)
        if (space->index[FIELD_VELOCITY][node] >= 0)
            cells->entries[cells->node_count++] = space->index[FIELD_VELOCITY][node];
    PetscSortInt(cells->node_count, cells->entries);
}

Tangent *TANGENT_MAKER(const Space *space) {
    Cells *cells = memory_array(1, sizeof *cells);
    *cells = (Cells){
        .interface = {destroy, set_state, add_change}, .space = space, .fluid = space->spec->fluid};
    for (int q = 0; q < POINTS; q++) {
        const Basis *basis = &space->element.cell.points[q];
        cells->points[q].weight = (float)basis->weight;
        for (int a = 0; a < NODES; a++)
            cells->points[q].quadratic[a] = (float)basis->quadratic[a];
        for (int v = 0; v < VERTICES; v++)
            cells->points[q].linear[v] = (float)basis->linear[v];
    }
    list_velocities(cells);
    deal_cells(cells);
    return &cells->interface;
}
