// A Volume for one geometry and one instruction set. module.mk compiles this file for each pair,
// with LANES the doubles in one of that set's registers: wider vectors spill, and run many times
// more slowly.
#ifndef VOLUME_MAKER // as a linter sees it
#define VOLUME_MAKER volume_revolved_baseline
#define GEOMETRY GEOMETRY_REVOLVED
#define LANES 2
#endif

#include "solver/fem/batch.h"
#include "solver/fem/volume.h"

#define KERNEL __attribute__((flatten, noinline))

enum { VECTOR_ROWS = DIM * CELL_NODES, FLOW_ROWS = VECTOR_ROWS + CELL_VERTICES };

typedef struct {
    Volume interface;
    const Space *space;
    Equations *equations; // for each material of the solid; the first serves the fluid
    Batch *batches;
    int batch_count;
} Cells;

static bool belongs(const Batch *batch, CellSet set) {
    return set == CELLS_ALL ||
           (set == CELLS_SOLID ? batch->kind == CELL_SOLID : batch->sets >> set & 1);
}

static inline int inverted_cell(const Batch *batch, const CellResidual *residual) {
    for (int lane = 0; lane < batch->count; lane++) {
        double least = 1;
        EACH (q, CELL_POINTS)
            least = PetscMin(least, residual->volume_ratio[q][lane]);
        if (least <= 0)
            return batch->cells[lane];
    }
    return -1;
}

// The usual materials have kernels of their own, compiled without the others' terms.
static bool is_usual(const Equations *equations, const Batch *batch) {
    return batch->kind == CELL_SOLID ? !equations->solid.neo_hookean : !equations->fluid.law;
}

static inline Equations usual_part(const Equations *equations) {
    Equations usual = *equations;
    usual.fluid.law = NULL;
    usual.solid.neo_hookean = false;
    return usual;
}

KERNEL static void find_usual_value(const Equations *equations, const Batch *batch,
                                    const CellState *state, CellResidual *result) {
    Equations usual = usual_part(equations);
    if (batch->kind == CELL_FLUID)
        cell_residual(CELL_FLUID, &usual, &batch->shape, state, true, NULL, 0, result);
    else if (batch->kind == CELL_MOVING_FLUID)
        cell_residual(CELL_MOVING_FLUID, &usual, &batch->shape, state, true, NULL, 0, result);
    else
        cell_residual(CELL_SOLID, &usual, &batch->shape, state, true, NULL, 0, result);
}

KERNEL static void find_usual_change(const Equations *equations, const Batch *batch,
                                     const CellState *state, bool with_value,
                                     const CellValues *direction, double shift,
                                     CellResidual *result) {
    const CellShape *shape = &batch->shape;
    Equations usual = usual_part(equations);
    if (batch->kind == CELL_FLUID)
        cell_residual(CELL_FLUID, &usual, shape, state, with_value, direction, shift, result);
    else if (batch->kind == CELL_MOVING_FLUID)
        cell_residual(CELL_MOVING_FLUID, &usual, shape, state, with_value, direction, shift,
                      result);
    else
        cell_residual(CELL_SOLID, &usual, shape, state, with_value, direction, shift, result);
}

KERNEL static void find_unusual(const Equations *equations, const Batch *batch,
                                const CellState *state, bool with_value,
                                const CellValues *direction, double shift, CellResidual *result) {
    const CellShape *shape = &batch->shape;
    if (batch->kind == CELL_FLUID)
        cell_residual(CELL_FLUID, equations, shape, state, with_value, direction, shift, result);
    else if (batch->kind == CELL_MOVING_FLUID)
        cell_residual(CELL_MOVING_FLUID, equations, shape, state, with_value, direction, shift,
                      result);
    else
        cell_residual(CELL_SOLID, equations, shape, state, with_value, direction, shift, result);
}

KERNEL static void stabilise(const Equations *equations, const Batch *batch, const CellState *state,
                             bool with_value, const CellValues *direction, double shift,
                             CellResidual *result) {
    const CellShape *shape = &batch->shape;
    if (batch->kind == CELL_FLUID)
        cell_stabilise(CELL_FLUID, equations, shape, state, with_value, direction, shift, result);
    else
        cell_stabilise(CELL_MOVING_FLUID, equations, shape, state, with_value, direction, shift,
                       result);
}

KERNEL static void resist_dilation(const Equations *equations, const Batch *batch,
                                   const CellState *state, bool with_value,
                                   const CellValues *direction, CellResidual *result) {
    cell_resist_dilation(equations, &batch->shape, state, with_value, direction, result);
}

// As cell_residual(). A matrix's column is this derivative along one basis function, so it cannot
// disagree with the residual's.
static void find_rows(const Equations *equations, const Batch *batch, const CellState *state,
                      bool with_value, const CellValues *direction, double shift,
                      CellResidual *result) {
    if (!is_usual(equations, batch))
        find_unusual(equations, batch, state, with_value, direction, shift, result);
    else if (direction)
        find_usual_change(equations, batch, state, with_value, direction, shift, result);
    else
        find_usual_value(equations, batch, state, result);
    if (equations->stabilised && batch->kind != CELL_SOLID)
        stabilise(equations, batch, state, with_value, direction, shift, result);
    if (equations->solid.cell_lambda > 0 && batch->kind == CELL_SOLID)
        resist_dilation(equations, batch, state, with_value, direction, result);
}

KERNEL static int add_batch(const Equations *equations, const Batch *batch, const Fields *fields,
                            double *rows) {
    CellState state;
    CellResidual residual;
    batch_load_state(batch->kind, batch, fields, &state);
    if (fields->direction) {
        CellValues direction;
        batch_load_values(batch->kind, batch, fields->direction, &direction);
        find_rows(equations, batch, &state, !fields->change_only, &direction, fields->shift,
                  &residual);
    } else {
        find_rows(equations, batch, &state, true, NULL, 0, &residual);
    }
    batch_add_rows(batch->kind, batch, &residual.rows, rows);
    return batch->kind == CELL_FLUID ? -1 : inverted_cell(batch, &residual);
}

static int add_residual(const Volume *volume, CellSet set, const Fields *fields, double *rows) {
    const Cells *cells = (const Cells *)volume;
    int inverted = -1;
    for (const Batch *batch = cells->batches; batch < cells->batches + cells->batch_count;
         batch++) {
        if (!belongs(batch, set))
            continue;
        Equations equations = cells->equations[batch->material];
        equations.solid.linear &= !fields->finite_strain;
        int cell = add_batch(&equations, batch, fields, rows);
        inverted = inverted < 0 ? cell : inverted;
    }
    return inverted;
}

static void watch(Volume *volume, CellSet set, const bool *nodes) {
    Cells *cells = (Cells *)volume;
    for (Batch *batch = cells->batches; batch < cells->batches + cells->batch_count; batch++)
        for (int lane = 0; lane < batch->count && batch->kind != CELL_SOLID; lane++)
            for (int a = 0; a < CELL_NODES; a++)
                if (nodes[mesh_cell(cells->space->mesh, batch->cells[lane])[a]])
                    batch->sets |= 1U << set;
}

KERNEL static void add_batch_squares(const Equations *equations, const Batch *batch,
                                     const double *local, Lanes squares[FIELD_COUNT]) {
    CellValues values;
    Lanes sums[FIELD_COUNT] = {{0}};
    batch_load_values(batch->kind, batch, local, &values);
    for (int q = 0; q < CELL_POINTS; q++) {
        const Basis *basis = &equations->points[q];
        Lanes weight =
            basis->weight * batch->shape.metrics[batch->shape.varies ? q : 0].determinant;
        Vector velocity = cell_value(basis, values.velocity);
        sums[FIELD_VELOCITY] += weight * vector_dot(velocity, velocity);
        if (batch->kind != CELL_SOLID) {
            Lanes pressure = cell_pressure(basis, values.pressure);
            sums[FIELD_PRESSURE] += weight * pressure * pressure;
        }
        if (batch->kind != CELL_FLUID) {
            Vector displacement = cell_value(basis, values.displacement);
            sums[FIELD_DISPLACEMENT] += weight * vector_dot(displacement, displacement);
        }
    }
    EACH (field, FIELD_COUNT)
        squares[field] += sums[field];
}

static void add_squares(const Volume *volume, const double *values, double squares[FIELD_COUNT]) {
    const Cells *cells = (const Cells *)volume;
    Lanes sums[FIELD_COUNT] = {{0}};
    for (int b = 0; b < cells->batch_count; b++)
        add_batch_squares(cells->equations, &cells->batches[b], values, sums);
    for (Field field = 0; field < FIELD_COUNT; field++)
        for (int lane = 0; lane < LANES; lane++)
            squares[field] += sums[field][lane];
}

KERNEL static void find_convection(const Volume *volume, const double *local, double largest[2]) {
    const Cells *cells = (const Cells *)volume;
    double squares[2] = {0};
    for (const Batch *batch = cells->batches; batch < cells->batches + cells->batch_count;
         batch++) {
        if (batch->kind == CELL_SOLID)
            continue;
        CellValues values;
        batch_load_values(CELL_FLUID, batch, local, &values);
        // A rule's first point is at or near the centroid.
        Point at = cell_point(CELL_FLUID, cells->equations->points, batch->shape.metrics, &values);
        Vector convection = tensor_apply(at.velocity_gradient, at.velocity);
        Lanes found[2] = {vector_dot(at.velocity, at.velocity), vector_dot(convection, convection)};
        for (int i = 0; i < 2 * LANES; i++)
            squares[i % 2] = PetscMax(squares[i % 2], found[i % 2][i / 2]);
    }
    largest[0] = sqrt(squares[0]);
    largest[1] = sqrt(squares[1]);
}

static Lanes *vector_row(Vector nodal[CELL_NODES], int row) {
    return &nodal[row / DIM].at[row % DIM];
}

static Lanes *flow_row(CellValues *values, int row) {
    return row < VECTOR_ROWS ? vector_row(values->velocity, row)
                             : &values->pressure[row - VECTOR_ROWS];
}

static PetscErrorCode add_flow_batch(const Equations *equations, const Batch *batch,
                                     const Fields *fields, MatrixSink sink) {
    int size = batch->kind == CELL_SOLID ? VECTOR_ROWS : FLOW_ROWS;
    double matrices[LANES][FLOW_ROWS * FLOW_ROWS];
    CellState state = {0};
    batch_load_state(batch->kind, batch, fields, &state);
    for (int j = 0; j < size; j++) {
        CellValues unit = {0};
        CellResidual column;
        *flow_row(&unit, j) = real_of(1);
        if (batch->kind == CELL_SOLID)
            *vector_row(unit.displacement, j) = real_of(1 / fields->shift);
        find_rows(equations, batch, &state, false, &unit, fields->shift, &column);
        for (int i = 0; i < size; i++)
            for (int lane = 0; lane < LANES; lane++)
                matrices[lane][i * size + j] = (*flow_row(&column.rows, i))[lane];
    }
    for (int lane = 0; lane < batch->count; lane++) {
        int entries[FLOW_ROWS];
        for (int i = 0; i < size; i++)
            entries[i] = i < VECTOR_ROWS ? batch->velocity[i / DIM][lane] + i % DIM
                                         : batch->pressure[i - VECTOR_ROWS][lane];
        PetscCall(sink.add(sink.context, size, entries, matrices[lane]));
    }
    return 0;
}

static PetscErrorCode flow_matrix(const Volume *volume, CellSet set, const Fields *fields,
                                  MatrixSink sink) {
    const Cells *cells = (const Cells *)volume;
    for (int b = 0; b < cells->batch_count; b++)
        if (belongs(&cells->batches[b], set))
            PetscCall(add_flow_batch(&cells->equations[cells->batches[b].material],
                                     &cells->batches[b], fields, sink));
    return 0;
}

static PetscErrorCode add_mesh_batch(const Equations *equations, const Batch *batch, int parts,
                                     MatrixSink sink) {
    CellResidual columns[VECTOR_ROWS];
    for (int j = 0; j < VECTOR_ROWS; j++) {
        CellValues unit = {0};
        *vector_row(unit.displacement, j) = real_of(1);
        find_rows(equations, batch, &(CellState){0}, false, &unit, 0, &columns[j]);
    }
    int size = VECTOR_ROWS / parts;
    for (int lane = 0; lane < batch->count; lane++)
        for (int part = 0; part < parts; part++) {
            int entries[VECTOR_ROWS];
            double matrix[VECTOR_ROWS * VECTOR_ROWS];
            for (int i = 0; i < size; i++) {
                int row = parts * i + part;
                entries[i] = batch->displacement[row / DIM][lane] + row % DIM;
                for (int j = 0; j < size; j++)
                    matrix[i * size + j] =
                        (*vector_row(columns[parts * j + part].rows.displacement, row))[lane];
            }
            PetscCall(sink.add(sink.context, size, entries, matrix));
        }
    return 0;
}

static PetscErrorCode mesh_matrix(const Volume *volume, bool coupled, MatrixSink sink) {
    const Cells *cells = (const Cells *)volume;
    for (int b = 0; b < cells->batch_count; b++)
        if (cells->batches[b].kind == CELL_MOVING_FLUID)
            PetscCall(
                add_mesh_batch(cells->equations, &cells->batches[b], coupled ? 1 : DIM, sink));
    return 0;
}

static void destroy(Volume *volume) {
    Cells *cells = (Cells *)volume;
    for (int b = 0; b < cells->batch_count; b++)
        free((void *)cells->batches[b].shape.metrics);
    free(cells->batches);
    free(cells->equations);
    free(cells);
}

static void deal_cells(Cells *cells, const bool *curved) {
    const Space *space = cells->space;
    CellKind fluid = space->spec->has_solid ? CELL_MOVING_FLUID : CELL_FLUID;
    // The fluid and each material of the solid, with a metric that varies or not.
    size_t groups = 2 * (1 + space->spec->solid.material_count);
    Batch **filling = memory_array(groups, sizeof(Batch *));
    cells->batches = memory_array(space->cell_count / LANES + groups, sizeof(Batch));
    for (int c = 0; c < space->cell_count; c++) {
        int cell = space->cells[c];
        bool solid = space->domain->solid[cell], varies = space->element.revolved || curved[cell];
        int material = space->domain->material[cell], group = 2 * (solid + material) + varies;
        Batch *batch = filling[group];
        if (!batch || batch->count == LANES) {
            batch = filling[group] = &cells->batches[cells->batch_count++];
            batch->kind = solid ? CELL_SOLID : fluid;
            batch->material = material;
            batch->shape.varies = varies;
        }
        batch->cells[batch->count++] = cell;
    }
    free((void *)filling);
}

static Equations *create_equations(const Space *space) {
    const Spec *spec = space->spec;
    size_t count = spec->has_solid ? spec->solid.material_count : 1;
    Equations *equations = memory_array(count, sizeof *equations);
    for (size_t m = 0; m < count; m++)
        equations[m] =
            (Equations){.fluid = fluid_of(&spec->fluid),
                        .solid = spec->has_solid ? solid_of(&spec->solid.materials[m]) : (Solid){0},
                        .stiffened_mesh = spec->solid.stiffened_mesh,
                        .stabilised = spec->fluid.stabilised,
                        .points = space->element.cell.points};
    return equations;
}

Volume *VOLUME_MAKER(const Space *space, const double *stiffness, const bool *curved) {
    Cells *cells = memory_array(1, sizeof *cells);
    *cells = (Cells){.interface = {destroy, watch, add_residual, add_squares, find_convection,
                                   flow_matrix, mesh_matrix},
                     .space = space,
                     .equations = create_equations(space)};
    deal_cells(cells, curved);
    for (int b = 0; b < cells->batch_count; b++)
        batch_fill(&cells->batches[b], space, stiffness);
    return &cells->interface;
}
