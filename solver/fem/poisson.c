#include "solver/fem/poisson.h"

#include <petscksp.h>

#include "proto/base/memory.h"
#include "solver/element/sample.h"
#include "solver/lu/lu.h"

// Within these, factors beat multigrid.
enum { MOST_FACTORED_PRESSURES = 50000, MOST_FACTORING_RANKS = 4 };

LinearCell poisson_cell(const Space *space, const Basis *centroid, int c) {
    Place place = sample_place(&space->element, space->mesh, space->cells[c], centroid);
    LinearCell cell = {.volume = place.volume};
    for (int v = 1; v <= space->element.dimension; v++) {
        cell.gradients[v] = vector_at(place.inverse.at[v - 1], space->element.dimension);
        cell.gradients[0] = vector_subtract(cell.gradients[0], cell.gradients[v]);
    }
    return cell;
}

static void find_ends(Poisson *poisson) {
    const Divergence *divergence = poisson->divergence;
    const Simplex *simplex = divergence->constraints->space->element.simplex;
    poisson->ends = memory_array(divergence->velocities.count, sizeof *poisson->ends);
    for (int c = 0; c < divergence->velocities.cell_count; c++)
        for (int a = 0; a < simplex->node_count; a++) {
            int member = subset_cell(&divergence->velocities, c)[a];
            int edge = a - simplex->vertex_count;
            for (int end = 0; end < 2 && member >= 0; end++)
                poisson->ends[member][end] = subset_cell(
                    &divergence->pressures, c)[edge < 0 ? a : simplex->edges[edge][end]];
        }
}

static void add_cell(const Divergence *divergence, const Basis *centroid, int c,
                     const Pattern *pattern, double *values) {
    const Space *space = divergence->constraints->space;
    const int *members = subset_cell(&divergence->pressures, c);
    LinearCell cell = poisson_cell(space, centroid, c);
    for (int v = 0; v <= space->element.dimension; v++)
        for (int w = 0; w <= space->element.dimension; w++)
            values[subset_place(pattern, members[v], members[w])] +=
                cell.volume / space->spec->fluid.density *
                vector_dot(cell.gradients[v], cell.gradients[w]);
}

static double wall_area(const Divergence *divergence, int c, const LinearCell *cell) {
    const Simplex *simplex = divergence->constraints->space->element.simplex;
    double area = 0;
    for (int side = 0; side < simplex->vertex_count; side++) {
        int opposite = simplex->dimension * simplex->vertex_count / 2;
        bool held = true;
        for (int k = 0; k < simplex->side->node_count; k++)
            held &= subset_cell(&divergence->velocities, c)[simplex->sides[side][k]] < 0;
        for (int k = 0; k < simplex->dimension; k++)
            opposite -= simplex->sides[side][k];
        area += held * simplex->dimension * cell->volume * vector_length(cell->gradients[opposite]);
    }
    return area;
}

// That of a pipe with the same ratio of wall to volume, or else of the longest wave that fits.
static PetscErrorCode find_drag_rate(Poisson *poisson) {
    const Space *space = poisson->divergence->constraints->space;
    const MeshBox *box = &space->domain->whole.box;
    Basis centroid = element_centroid(space->element.simplex);
    double sums[2] = {0}, longest = 0;
    for (int c = 0; c < space->cell_count; c++) {
        LinearCell cell = poisson_cell(space, &centroid, c);
        sums[0] += wall_area(poisson->divergence, c, &cell);
        sums[1] += cell.volume;
    }
    PetscCall(space_sum(space, sums, 2));
    for (int k = 0; k < space->element.dimension; k++)
        longest = fmax(longest, box->high[k] - box->low[k]);
    poisson->drag_rate =
        2 * space->spec->fluid.kinematic_viscosity * pow(fmax(sums[0] / sums[1], 1 / longest), 2);
    return 0;
}

// A pressure on an open boundary pushes the nodes there out. One that sets the level of a closed
// body is held likewise, which does less harm to multigrid than fixing it.
static void hold_level(const Poisson *poisson, const Pattern *pattern, double *values) {
    const Divergence *divergence = poisson->divergence;
    for (int member = 0; member < divergence->velocities.owned_count; member++) {
        Vector exposure = divergence->exposures[member];
        double term = vector_dot(exposure, exposure) / divergence->masses[member] / 4;
        for (int i = 0; i < 4; i++)
            values[subset_place(pattern, poisson->ends[member][i / 2],
                                poisson->ends[member][i % 2])] += term;
    }
    for (int member = 0; member < divergence->pressures.count; member++)
        if (divergence->constraints->roles[divergence->pressures.entries[member]] == ROLE_FIXED)
            values[subset_place(pattern, member, member)] *= 2;
}

static PetscErrorCode assemble_own_part(const Poisson *poisson, Mat *local) {
    const Divergence *divergence = poisson->divergence;
    const Subset *pressures = &divergence->pressures;
    Basis centroid = element_centroid(divergence->constraints->space->element.simplex);
    Pattern pattern = poisson->pattern;
    double *values = memory_array(pattern.start[pattern.size], sizeof *values);
    for (int c = 0; c < pressures->cell_count; c++)
        add_cell(divergence, &centroid, c, &pattern, values);
    hold_level(poisson, &pattern, values);
    PetscCall(MatCreate(PETSC_COMM_SELF, local));
    PetscCall(MatSetSizes(*local, pattern.size, pattern.size, pattern.size, pattern.size));
    PetscCall(MatSetType(*local, MATSEQAIJ));
    PetscCall(MatSeqAIJSetPreallocationCSR(*local, pattern.start, pattern.columns, values));
    free(values);
    return 0;
}

static PetscErrorCode assemble(Poisson *poisson) {
    const Subset *pressures = &poisson->divergence->pressures;
    MPI_Comm comm = poisson->divergence->constraints->space->comm;
    ISLocalToGlobalMapping mapping;
    Mat local;
    PetscCall(ISLocalToGlobalMappingCreate(comm, 1, pressures->count, pressures->names,
                                           PETSC_COPY_VALUES, &mapping));
    PetscCall(MatCreateIS(comm, 1, pressures->owned_count, pressures->owned_count, PETSC_DETERMINE,
                          PETSC_DETERMINE, mapping, mapping, &poisson->matrix));
    PetscCall(ISLocalToGlobalMappingDestroy(&mapping));
    PetscCall(assemble_own_part(poisson, &local));
    PetscCall(MatISSetLocalMat(poisson->matrix, local));
    PetscCall(MatDestroy(&local));
    PetscCall(MatAssemblyBegin(poisson->matrix, MAT_FINAL_ASSEMBLY));
    return MatAssemblyEnd(poisson->matrix, MAT_FINAL_ASSEMBLY);
}

static PetscErrorCode choose_inverse(Poisson *poisson) {
    PetscInt size;
    PetscBool chosen; // by the operator
    int ranks;
    PetscCall(MatGetSize(poisson->matrix, &size, NULL));
    PetscCallMPI(MPI_Comm_size(PetscObjectComm((PetscObject)poisson->matrix), &ranks));
    PetscCall(PetscOptionsHasName(NULL, NULL, "-pressure_pc_type", &chosen));
    bool small = size <= MOST_FACTORED_PRESSURES && ranks <= MOST_FACTORING_RANKS;
    poisson->inverse = small && !chosen ? inverse_direct(&poisson->plan) : inverse_multigrid();
    return 0;
}

PetscErrorCode poisson_create(const Divergence *divergence, Poisson *poisson) {
    bool singular;
    *poisson = (Poisson){.divergence = divergence,
                         .pattern = subset_pattern(&divergence->pressures, &divergence->pressures)};
    find_ends(poisson);
    PetscCall(find_drag_rate(poisson));
    PetscCall(assemble(poisson));
    PetscCall(choose_inverse(poisson));
    PetscCall(poisson->inverse->set_up(poisson->inverse, poisson->matrix, &singular));
    PetscCheck(!singular, PETSC_COMM_SELF, PETSC_ERR_PLIB, "singular Laplacian of the pressure");
    return 0;
}

PetscErrorCode poisson_destroy(Poisson *poisson) {
    free(poisson->ends);
    subset_free_pattern(&poisson->pattern);
    PetscCall(inverse_destroy(&poisson->inverse));
    if (poisson->plan)
        PetscCall(lu_plan_destroy(&poisson->plan));
    return MatDestroy(&poisson->matrix);
}

static PetscErrorCode precondition(PC pc, Vec in, Vec out) {
    Inverse *inverse;
    const double *rows;
    double *values;
    PetscCall(PCShellGetContext(pc, &inverse));
    PetscCall(VecGetArrayRead(in, &rows));
    PetscCall(VecGetArrayWrite(out, &values));
    PetscCall(inverse->apply(inverse, rows, values));
    PetscCall(VecRestoreArrayWrite(out, &values));
    return VecRestoreArrayRead(in, &rows);
}

PetscErrorCode poisson_solve_exactly(const Poisson *poisson, double *values) {
    MPI_Comm comm = poisson->divergence->constraints->space->comm;
    KSP ksp;
    PC pc;
    Vec vector;
    PetscCall(VecCreateMPIWithArray(comm, 1, poisson->divergence->pressures.owned_count,
                                    PETSC_DECIDE, values, &vector));
    PetscCall(KSPCreate(comm, &ksp));
    PetscCall(KSPSetOperators(ksp, poisson->matrix, poisson->matrix));
    PetscCall(KSPSetType(ksp, KSPFCG));
    PetscCall(KSPSetTolerances(ksp, 1e-12, 0, PETSC_DEFAULT, 100));
    PetscCall(KSPGetPC(ksp, &pc));
    PetscCall(PCSetType(pc, PCSHELL));
    PetscCall(PCShellSetContext(pc, poisson->inverse));
    PetscCall(PCShellSetApply(pc, precondition));
    PetscCall(KSPSolve(ksp, vector, vector));
    PetscCall(KSPDestroy(&ksp));
    return VecDestroy(&vector);
}
