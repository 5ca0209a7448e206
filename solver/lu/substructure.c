// Joins the ranks' factors at the top front, and solves.
//
// A solve's work vector holds this rank's pivots in their order of elimination, then the top (the
// pivots that each rank has delayed, and the interface), then the isolated unknowns.
#include "solver/lu/substructure.h"

#include "proto/base/memory.h"
#include "solver/lu/multifrontal.h"
#include "solver/lu/top.h"

// Factors that leave more of an error than this, after a solve, are declined.
static const double WORST_CONTRACTION = 1e-2;

// Between this rank's rows of a global vector and the work vector.
typedef struct {
    int *place;
    double *scale;
} Transfer;

struct Substructure {
    const Partition *partition;
    const Sweeps *sweeps;
    Factors factors;
    Top top;
    Transfer in, out;
    double *work, *scratch;
};

Substructure *substructure_create(const Partition *partition) {
    Substructure *self = memory_array(1, sizeof *self);
    int count = partition->owned_count;
    self->partition = partition;
    self->sweeps = sweeps_for(instruction_set());
    self->in = (Transfer){memory_array(count, sizeof(int)), memory_array(count, sizeof(double))};
    self->out = (Transfer){memory_array(count, sizeof(int)), memory_array(count, sizeof(double))};
    return self;
}

void substructure_destroy(Substructure *self) {
    if (!self)
        return;
    factors_release(&self->factors);
    top_release(&self->top);
    free(self->in.place);
    free(self->in.scale);
    free(self->out.place);
    free(self->out.scale);
    free(self->work);
    free(self->scratch);
    free(self);
}

static PetscErrorCode agree(const Substructure *self, Outcome mine, Outcome *worst) {
    int outcome = (int)mine;
    PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, &outcome, 1, MPI_INT, MPI_MAX, self->partition->comm));
    *worst = (Outcome)outcome;
    return 0;
}

// Gives places to the positions that this rank's fronts have not eliminated. Labels of -1 are other
// ranks' delayed pivots.
static void place_the_rest(const Substructure *self, Side *side, const int *top_labels) {
    int place = self->factors.pivot_count;
    for (int k = 0; k < self->top.size; k++, place++)
        if (top_labels[k] >= 0)
            side->place[top_labels[k]] = place;
    for (int position = 0; position < self->partition->tree->isolated_count; position++)
        side->place[position] = place++;
}

static void set_transfer(const Partition *partition, const Side *side, const double *scale,
                         Transfer *transfer) {
    for (int row = 0; row < partition->owned_count; row++) {
        transfer->place[row] = side->place[partition->owned_position[row]];
        transfer->scale[row] = scale[partition->owned_position[row]];
    }
}

static void prepare_solves(Substructure *self, const ScaledMatrix *matrix, const Dense *top) {
    Factors *factors = &self->factors;
    place_the_rest(self, &factors->rows, top->rows);
    place_the_rest(self, &factors->columns, top->columns);
    factors_close(factors);
    set_transfer(self->partition, &factors->rows, matrix->row_scale, &self->in);
    set_transfer(self->partition, &factors->columns, matrix->column_scale, &self->out);
    int work_size = factors->pivot_count + top->size + matrix->tree->isolated_count;
    int scratch_size = 2 * factors->longest_row + SWEEP_OVERRUN;
    self->work = memory_resize(self->work, work_size, sizeof *self->work);
    self->scratch = memory_resize(self->scratch, scratch_size, sizeof *self->scratch);
}

static PetscErrorCode factor_top(Substructure *self, const ScaledMatrix *matrix,
                                 Multifrontal *state, Outcome *outcome) {
    MPI_Comm comm = self->partition->comm;
    int delayed = multifrontal_delayed(state), delayed_so_far, size;
    PetscCallMPI(MPI_Scan(&delayed, &delayed_so_far, 1, MPI_INT, MPI_SUM, comm));
    PetscCallMPI(MPI_Allreduce(&delayed, &size, 1, MPI_INT, MPI_SUM, comm));
    size += matrix->tree->interface_size;
    if (size > MAX_TOP_SIZE) {
        *outcome = OUTCOME_DECLINED;
        return 0;
    }
    Dense top = {size, size, memory_array(size * size, sizeof(double)),
                 memory_array(size, sizeof(int)), memory_array(size, sizeof(int))};
    for (int k = 0; k < size; k++)
        top.rows[k] = top.columns[k] = -1;
    multifrontal_assemble_top(state, &top, delayed_so_far - delayed);
    bool regular;
    PetscCall(top_invert(&self->top, comm, top.values, size, &regular));
    regular = regular && !self->factors.overflowed;
    prepare_solves(self, matrix, &top);
    free(top.values);
    free(top.rows);
    free(top.columns);
    return agree(self, regular ? OUTCOME_FACTORED : OUTCOME_SINGULAR, outcome);
}

static PetscErrorCode factor_scaled(Substructure *self, ScaledMatrix *matrix, Outcome *outcome) {
    bool singular;
    PetscCall(scaling_equilibrate(self->partition->comm, matrix, &singular));
    PetscCall(agree(self, singular ? OUTCOME_SINGULAR : OUTCOME_FACTORED, outcome));
    if (*outcome != OUTCOME_FACTORED)
        return 0;
    factors_open(&self->factors, matrix->tree);
    Multifrontal *state = multifrontal_eliminate(matrix, &self->factors);
    PetscCall(agree(self, state ? OUTCOME_FACTORED : OUTCOME_DECLINED, outcome));
    if (*outcome == OUTCOME_FACTORED)
        PetscCall(factor_top(self, matrix, state, outcome));
    multifrontal_destroy(state);
    return 0;
}

// In the equilibrated unknowns.
static PetscErrorCode measure(const Substructure *self, const double *values, double *size) {
    double sum = 0;
    for (int row = 0; row < self->partition->owned_count; row++)
        sum += PetscSqr(values[row] / self->out.scale[row]);
    PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, &sum, 1, MPI_DOUBLE, MPI_SUM, self->partition->comm));
    *size = sqrt(sum);
    return 0;
}

// One round of iterative refinement towards zero. `size` is that of the error which is left.
static PetscErrorCode refine(Substructure *self, Mat matrix, Vec error, Vec work, double *size) {
    double *values;
    PetscCall(MatMult(matrix, error, work));
    PetscCall(VecGetArray(work, &values));
    PetscCall(substructure_solve(self, values, values));
    PetscCall(VecRestoreArray(work, &values));
    PetscCall(VecAXPY(error, -1, work));
    PetscCall(VecGetArray(error, &values));
    PetscCall(measure(self, values, size));
    return VecRestoreArray(error, &values);
}

// Pivots alone do not show whether single precision is enough, so the factors are tried. The first
// round must not magnify a random error, and the second must shrink what the first handled worst.
static PetscErrorCode try_out(Substructure *self, Mat matrix, Outcome *outcome) {
    Vec error, work;
    double *values, start, first, second;
    unsigned short seed[3] = {0};
    PetscCall(MatCreateVecs(matrix, &error, &work));
    PetscCall(VecGetArray(error, &values));
    for (int row = 0; row < self->partition->owned_count; row++)
        values[row] = (erand48(seed) - 0.5) * self->out.scale[row];
    PetscCall(measure(self, values, &start));
    PetscCall(VecRestoreArray(error, &values));
    PetscCall(refine(self, matrix, error, work, &first));
    PetscCall(refine(self, matrix, error, work, &second));
    bool good = first <= start && second <= WORST_CONTRACTION * first;
    PetscCall(agree(self, good ? OUTCOME_FACTORED : OUTCOME_DECLINED, outcome));
    PetscCall(VecDestroy(&error));
    return VecDestroy(&work);
}

PetscErrorCode substructure_factor(Substructure *self, Mat matrix, Outcome *outcome) {
    const Tree *tree = self->partition->tree;
    ScaledMatrix scaled = {.tree = tree,
                           .row_scale = memory_array(tree->size, sizeof(double)),
                           .column_scale = memory_array(tree->size, sizeof(double))};
    Mat local;
    PetscCall(MatISGetLocalMat(matrix, &local));
    PetscCall(partition_local_pattern(local, &scaled.pattern));
    PetscCall(MatSeqAIJGetArrayRead(local, &scaled.values));
    PetscCall(factor_scaled(self, &scaled, outcome));
    PetscCall(MatSeqAIJRestoreArrayRead(local, &scaled.values));
    PetscCall(MatISRestoreLocalMat(matrix, &local));
    free(scaled.row_scale);
    free(scaled.column_scale);
    return *outcome == OUTCOME_FACTORED ? try_out(self, matrix, outcome) : 0;
}

PetscErrorCode substructure_solve(Substructure *self, const double *right_side, double *solution) {
    double *work = self->work, *top_part = work + self->factors.pivot_count;
    int count = self->partition->owned_count;
    PetscCall(PetscArrayzero(top_part, self->top.size));
    for (int row = 0; row < count; row++)
        work[self->in.place[row]] = right_side[row] * self->in.scale[row];
    factors_forward(&self->factors, self->sweeps, work, self->scratch);
    PetscCall(top_solve(&self->top, self->partition->comm, top_part));
    factors_backward(&self->factors, self->sweeps, work, self->scratch);
    for (int row = 0; row < count; row++)
        solution[row] = work[self->out.place[row]] * self->out.scale[row];
    return 0;
}
