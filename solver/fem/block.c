#include "solver/fem/block.h"

#include "proto/base/memory.h"
#include "solver/lu/lu.h"

enum { MOST_ENTRIES = MAX_DIMENSION * MAX_CELL_NODES + MAX_CELL_VERTICES };

static int entry_of_row(const Block *block, int row) {
    return row < block->owned_size ? block->owned_start + row
                                   : block->ghost_start + row - block->owned_size;
}

static int row_of_entry(const Block *block, int entry) {
    return entry < block->ghost_start ? entry - block->owned_start
                                      : entry - block->ghost_start + block->owned_size;
}

// The owners' row numbers reach the ghosts in an ordinary vector.
static PetscErrorCode map_rows(const Block *block, ISLocalToGlobalMapping *mapping) {
    const Space *space = block->constraints->space;
    PetscInt owned_end, *global;
    Vec numbers;
    double *owned;
    const double *local;
    PetscCallMPI(MPI_Scan(&block->owned_size, &owned_end, 1, MPIU_INT, MPI_SUM, space->comm));
    PetscCall(VecDuplicate(space->layout, &numbers));
    PetscCall(VecGetArray(numbers, &owned));
    for (int row = 0; row < block->owned_size; row++)
        owned[entry_of_row(block, row)] = owned_end - block->owned_size + row;
    PetscCall(VecRestoreArray(numbers, &owned));
    PetscCall(space_read(space, numbers, &local));
    PetscCall(PetscMalloc1(block->size, &global));
    for (int row = 0; row < block->size; row++)
        global[row] = (PetscInt)local[entry_of_row(block, row)];
    PetscCall(space_end_read(numbers, &local));
    PetscCall(VecDestroy(&numbers));
    return ISLocalToGlobalMappingCreate(space->comm, 1, block->size, global, PETSC_OWN_POINTER,
                                        mapping);
}

// The cells around each node: those of node n are items[starts[n]] up to items[starts[n + 1]].
typedef struct {
    int *starts, *items;
} Stars;

static Stars find_stars(const Space *space) {
    int nodes = space->element.simplex->node_count, count = nodes * space->cell_count;
    Stars stars = {memory_array(space->mesh->node_count + 1, sizeof(int)),
                   memory_array(count, sizeof(int))};
    for (int i = 0; i < count; i++)
        stars.starts[mesh_cell(space->mesh, space->cells[i / nodes])[i % nodes]]++;
    for (int node = 0; node < space->mesh->node_count; node++)
        stars.starts[node + 1] += stars.starts[node];
    for (int i = 0; i < count; i++) {
        int cell = space->cells[i / nodes];
        stars.items[--stars.starts[mesh_cell(space->mesh, cell)[i % nodes]]] = cell;
    }
    return stars;
}

// `seen_from` has, per node, one more than the last node from which it was counted.
static int count_columns(const Block *block, BlockKind kind, const Stars *stars, int node,
                         int *seen_from) {
    const Space *space = block->constraints->space;
    const int *velocity = space->index[FIELD_VELOCITY];
    int count = 0;
    for (int i = stars->starts[node]; i < stars->starts[node + 1]; i++)
        for (int a = 0; a < space->element.simplex->node_count; a++) {
            int other = mesh_cell(space->mesh, stars->items[i])[a];
            bool apart = block->components && block->components[velocity[node]] >= 0 &&
                         block->components[velocity[other]] >= 0;
            if (seen_from[other] != node + 1)
                count += (apart ? 1 : space->element.dimension) +
                         (kind != BLOCK_MESH && space->index[FIELD_PRESSURE][other] >= 0);
            seen_from[other] = node + 1;
        }
    return count;
}

static void bound_row_lengths(const Block *block, BlockKind kind, PetscInt *lengths) {
    const Space *space = block->constraints->space;
    Field first = kind != BLOCK_MESH ? FIELD_VELOCITY : FIELD_DISPLACEMENT;
    Field last = kind != BLOCK_MESH ? FIELD_PRESSURE : FIELD_DISPLACEMENT;
    Stars stars = find_stars(space);
    int *seen_from = memory_array(space->mesh->node_count, sizeof *seen_from);
    for (int node = 0; node < space->mesh->node_count; node++) {
        int length = count_columns(block, kind, &stars, node, seen_from) + MAX_OWN_UNKNOWNS;
        for (Field field = first; field <= last; field++)
            for (int k = 0; k < space_components(space, field) && space->index[field][node] >= 0;
                 k++)
                lengths[row_of_entry(block, space->index[field][node] + k)] =
                    block->components && field == FIELD_PRESSURE ? space->element.dimension * length
                                                                 : length;
    }
    for (size_t b = 0; b < space->spec->boundary_count && kind != BLOCK_MESH; b++)
        for (int k = 0; k < boundary_type(&space->spec->boundaries[b])->own.count; k++)
            lengths[row_of_entry(block, space->own_of_boundary[b] + k)] =
                MAX_OWN_UNKNOWNS + space->element.dimension * space->domain->boundaries[b].count *
                                       space->element.simplex->side->node_count;
    for (int row = 0; row < block->size; row++)
        lengths[row] = block->roles[entry_of_row(block, row)] == ROLE_FIXED
                           ? 1
                           : PetscMin(lengths[row], block->size);
    free(seen_from);
    free(stars.starts);
    free(stars.items);
}

// Elasticity and turned frames couple the components too strongly to be left out.
static signed char *find_components(const Constraints *constraints) {
    const Space *space = constraints->space;
    signed char *components = memset(memory_array(space->local_size, 1), -1, space->local_size);
    for (int node = 0; node < space->mesh->node_count; node++) {
        int entry = space->index[FIELD_VELOCITY][node];
        if (entry >= 0 && !space->in_solid[node] && !constraints->turned_at[entry])
            for (int k = 0; k < space->element.dimension; k++)
                components[entry + k] = (signed char)k;
    }
    return components;
}

PetscErrorCode block_create(const Constraints *constraints, const Role *roles, BlockKind kind,
                            Block *block) {
    const Space *space = constraints->space;
    int split = space->field_start[FIELD_DISPLACEMENT];
    bool flow = kind != BLOCK_MESH;
    *block = (Block){.constraints = constraints,
                     .roles = roles,
                     .owned_start = flow ? 0 : split,
                     .owned_size = flow ? split : space->owned_size - split,
                     .ghost_start = flow ? space->owned_size : space->ghost_displacement_start};
    block->size = block->owned_size - block->ghost_start +
                  (flow ? space->ghost_displacement_start : space->local_size);

    block->components = kind == BLOCK_THIN_FLOW ? find_components(constraints) : NULL;

    PetscInt *lengths;
    PetscCall(PetscMalloc1(block->size, &lengths));
    bound_row_lengths(block, kind, lengths);
    PetscCall(
        MatCreateSeqAIJ(PETSC_COMM_SELF, block->size, block->size, 0, lengths, &block->local));
    PetscCall(PetscFree(lengths));
    // The bound misses only nodes that two boundaries with unknowns of their own share.
    PetscCall(MatSetOption(block->local, MAT_NEW_NONZERO_ALLOCATION_ERR, PETSC_FALSE));
    PetscCall(MatSetOption(block->local, MAT_USE_INODES, PETSC_FALSE));

    ISLocalToGlobalMapping mapping;
    PetscCall(map_rows(block, &mapping));
    PetscCall(MatCreateIS(space->comm, 1, block->owned_size, block->owned_size, PETSC_DETERMINE,
                          PETSC_DETERMINE, mapping, mapping, &block->matrix));
    PetscCall(MatISSetLocalMat(block->matrix, block->local));
    return ISLocalToGlobalMappingDestroy(&mapping);
}

PetscErrorCode block_destroy(Block *block) {
    if (block->plan)
        PetscCall(lu_plan_destroy(&block->plan));
    free(block->components);
    PetscCall(MatDestroy(&block->local));
    return MatDestroy(&block->matrix);
}

// Turns the rows and columns of the nodes that have frames, whose components lie side by side.
// Returns `values` if there are none, and otherwise `turned`.
static const double *turn_entries(const Constraints *constraints, int size, const int *entries,
                                  const double *values, double *turned) {
    for (int i = 0; i < size; i++) {
        const Frame *frame = constraints->turned_at[entries[i]];
        if (frame && values != turned)
            values = memcpy(turned, values, size * size * sizeof *turned);
        for (int j = 0; j < size && frame; j++)
            frame_turn_in(frame, constraints->frames.dimension, &turned[i * size + j], size);
        for (int j = 0; j < size && frame; j++)
            frame_turn_in(frame, constraints->frames.dimension, &turned[j * size + i], 1);
    }
    return values;
}

// PETSc skips the rows and columns that have a negative number.
static PetscErrorCode add_thinly(const Block *block, int count, const PetscInt *rows,
                                 const double *values) {
    for (int k = -1; k < block->constraints->frames.dimension; k++) {
        PetscInt own_rows[MOST_ENTRIES], columns[MOST_ENTRIES];
        for (int i = 0; i < count; i++) {
            int component = (int)block->components[entry_of_row(block, rows[i])];
            own_rows[i] = component == k ? rows[i] : -1;
            columns[i] = component == k || component < 0 || k < 0 ? rows[i] : -1;
        }
        PetscCall(MatSetValues(block->local, count, own_rows, count, columns, values, ADD_VALUES));
    }
    return 0;
}

// Fixed unknowns are left out. Driven ones act on the others, and their rows keep stored zeros so
// that the pattern stays symmetric. Sorted columns are inserted several times faster.
static PetscErrorCode add_entries(void *context, int size, const int *entries,
                                  const double *values) {
    const Block *block = context;
    const Role *roles = block->roles;
    double turned[MOST_ENTRIES * MOST_ENTRIES];
    values = turn_entries(block->constraints, size, entries, values, turned);
    int order[MOST_ENTRIES], count = 0;
    for (int i = 0; i < size; i++) {
        if (roles[entries[i]] == ROLE_FIXED)
            continue;
        int place = count++;
        for (; place > 0 && entries[order[place - 1]] > entries[i]; place--)
            order[place] = order[place - 1];
        order[place] = i;
    }
    PetscInt rows[MOST_ENTRIES];
    double sorted[MOST_ENTRIES * MOST_ENTRIES];
    for (int i = 0; i < count; i++) {
        bool driven = roles[entries[order[i]]] == ROLE_DRIVEN;
        rows[i] = row_of_entry(block, entries[order[i]]);
        for (int j = 0; j < count; j++)
            sorted[i * count + j] = driven ? 0 : values[order[i] * size + order[j]];
    }
    if (block->components)
        return add_thinly(block, count, rows, sorted);
    return MatSetValues(block->local, count, rows, count, rows, sorted, ADD_VALUES);
}

PetscErrorCode block_begin(Block *block, MatrixSink *sink) {
    PetscCall(MatZeroEntries(block->local));
    for (int row = 0; row < block->size; row++) {
        bool identity = block->roles[entry_of_row(block, row)] != ROLE_FREE;
        PetscCall(
            MatSetValue(block->local, row, row, identity && row < block->owned_size, ADD_VALUES));
    }
    *sink = (MatrixSink){block, add_entries};
    return 0;
}

PetscErrorCode block_invert(Block *block, Inverse **inverse, bool *singular) {
    PetscCall(MatAssemblyBegin(block->matrix, MAT_FINAL_ASSEMBLY));
    PetscCall(MatAssemblyEnd(block->matrix, MAT_FINAL_ASSEMBLY));
    const Space *space = block->constraints->space;
    if (!*inverse)
        *inverse = block->components ? inverse_split(space->field_start[FIELD_PRESSURE])
                                     : inverse_direct(&block->plan);
    return (*inverse)->set_up(*inverse, block->matrix, singular);
}
