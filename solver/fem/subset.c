#include "solver/fem/subset.h"

#include "proto/base/memory.h"
#include "solver/linear/incomplete.h"

static bool is_member(const Constraints *constraints, Field field, int entry) {
    bool member = field == FIELD_PRESSURE;
    for (int k = 0; k < constraints->space->element.dimension && !member; k++)
        member = constraints->roles[entry + k] != ROLE_FIXED;
    return member;
}

// Members keep the order of their entries, which is that of the cells.
static void number_members(const Constraints *constraints, Field field, Subset *subset) {
    const Space *space = constraints->space;
    int slots = subset->per_cell * space->cell_count;
    int *members = subset->of_entries = memory_array(space->local_size, sizeof *members);
    subset->of_cells = memory_array(slots, sizeof(int));
    for (int i = 0; i < slots; i++) {
        const int *nodes = mesh_cell(space->mesh, space->cells[i / subset->per_cell]);
        int entry = subset->of_cells[i] = space->index[field][nodes[i % subset->per_cell]];
        if (!members[entry] && is_member(constraints, field, entry)) {
            members[entry] = 1;
            subset->count++;
            subset->owned_count += space_owns(space, entry);
        }
    }
    subset->entries = memory_array(subset->count, sizeof(int));
    for (int entry = 0, next = 0; entry < space->local_size; entry++) {
        if (members[entry])
            subset->entries[next] = entry;
        members[entry] = members[entry] ? next++ : -1;
    }
    for (int i = 0; i < slots; i++)
        subset->of_cells[i] = members[subset->of_cells[i]];
}

// The owners' numbers reach the ghosts in an ordinary vector.
static PetscErrorCode name_members(const Space *space, PetscLayout layout, Subset *subset) {
    PetscInt first;
    Vec names;
    double *owned;
    const double *local;
    PetscCall(PetscLayoutGetRange(layout, &first, NULL));
    PetscCall(VecDuplicate(space->layout, &names));
    PetscCall(VecGetArray(names, &owned));
    for (int i = 0; i < subset->owned_count; i++)
        owned[subset->entries[i]] = first + i;
    PetscCall(VecRestoreArray(names, &owned));
    PetscCall(space_read(space, names, &local));
    subset->names = memory_array(subset->count, sizeof(PetscInt));
    for (int i = 0; i < subset->count; i++)
        subset->names[i] = (PetscInt)local[subset->entries[i]];
    PetscCall(space_end_read(names, &local));
    return VecDestroy(&names);
}

// NOLINTNEXTLINE(readability-non-const-parameter): MPI sets the signature
static void add_quads(void *in, void *sums, int *count, MPI_Datatype *type) {
    (void)type;
    for (int i = 0; i < *count; i++)
        ((Quad *)sums)[i] += ((const Quad *)in)[i];
}

static PetscErrorCode link_ghosts(MPI_Comm comm, PetscLayout layout, Subset *subset) {
    subset->types[ITEM_NUMBER] = MPI_DOUBLE;
    PetscCallMPI(MPI_Type_contiguous(3, MPI_DOUBLE, &subset->types[ITEM_VECTOR]));
    PetscCallMPI(MPI_Type_contiguous(4, MPI_FLOAT, &subset->types[ITEM_QUAD]));
    for (Item item = ITEM_VECTOR; item < ITEM_KINDS; item++)
        PetscCallMPI(MPI_Type_commit(&subset->types[item]));
    PetscCallMPI(MPI_Op_create(add_quads, true, &subset->add_quads));
    PetscCall(PetscSFCreate(comm, &subset->sharing));
    return PetscSFSetGraphLayout(subset->sharing, layout, subset->count - subset->owned_count, NULL,
                                 PETSC_COPY_VALUES, subset->names + subset->owned_count);
}

PetscErrorCode subset_create(const Constraints *constraints, Field field, Subset *subset) {
    const Space *space = constraints->space;
    const Simplex *simplex = space->element.simplex;
    PetscLayout layout;
    *subset =
        (Subset){.per_cell = field == FIELD_PRESSURE ? simplex->vertex_count : simplex->node_count,
                 .cell_count = space->cell_count};
    number_members(constraints, field, subset);
    PetscCall(
        PetscLayoutCreateFromSizes(space->comm, subset->owned_count, PETSC_DECIDE, 1, &layout));
    PetscCall(name_members(space, layout, subset));
    if (space->distributed)
        PetscCall(link_ghosts(space->comm, layout, subset));
    return PetscLayoutDestroy(&layout);
}

PetscErrorCode subset_destroy(Subset *subset) {
    free(subset->entries);
    free(subset->of_entries);
    free(subset->of_cells);
    free(subset->names);
    if (!subset->sharing)
        return 0;
    for (Item item = ITEM_VECTOR; item < ITEM_KINDS; item++)
        PetscCallMPI(MPI_Type_free(&subset->types[item]));
    PetscCallMPI(MPI_Op_free(&subset->add_quads));
    return PetscSFDestroy(&subset->sharing);
}

// A pattern whose rows are the members and whose columns are the cells around them.
static Pattern find_stars(const Subset *subset) {
    int slots = subset->per_cell * subset->cell_count;
    int *start = memory_array(subset->count + 1, sizeof *start);
    int *cells = memory_array(slots, sizeof *cells);
    for (int i = 0; i < slots; i++)
        if (subset->of_cells[i] >= 0)
            start[subset->of_cells[i]]++;
    for (int member = 0; member < subset->count; member++)
        start[member + 1] += start[member];
    for (int i = slots - 1; i >= 0; i--)
        if (subset->of_cells[i] >= 0)
            cells[--start[subset->of_cells[i]]] = i / subset->per_cell;
    return (Pattern){subset->count, start, cells};
}

// Visiting the columns in order leaves each row sorted. With no `listed`, it only counts.
static void visit_pairs(const Subset *rows, const Pattern *column_stars, int *ends, int *listed) {
    int *seen_from = memory_array(rows->count, sizeof *seen_from);
    for (int column = 0; column < column_stars->size; column++)
        for (int i = column_stars->start[column]; i < column_stars->start[column + 1]; i++)
            for (int a = 0; a < rows->per_cell; a++) {
                int row = subset_cell(rows, column_stars->columns[i])[a];
                if (row < 0 || seen_from[row] == column + 1)
                    continue;
                seen_from[row] = column + 1;
                if (listed)
                    listed[ends[row]] = column;
                ends[row]++;
            }
    free(seen_from);
}

Pattern subset_pattern(const Subset *rows, const Subset *columns) {
    Pattern stars = find_stars(columns);
    int *start = memory_array(rows->count + 2, sizeof *start);
    visit_pairs(rows, &stars, start + 2, NULL);
    for (int row = 0; row < rows->count; row++)
        start[row + 2] += start[row + 1];
    int *listed = memory_array(start[rows->count + 1], sizeof *listed);
    visit_pairs(rows, &stars, start + 1, listed);
    subset_free_pattern(&stars);
    return (Pattern){rows->count, start, listed};
}

void subset_free_pattern(Pattern *pattern) {
    free((void *)pattern->start);
    free((void *)pattern->columns);
}

static void *ghosts_of(const Subset *subset, MPI_Datatype type, void *items) {
    int size;
    MPI_Type_size(type, &size);
    return (char *)items + (size_t)size * subset->owned_count;
}

PetscErrorCode subset_spread(const Subset *subset, Item item, void *items) {
    if (!subset->sharing)
        return 0;
    MPI_Datatype type = subset->types[item];
    void *ghosts = ghosts_of(subset, type, items);
    PetscCall(PetscSFBcastBegin(subset->sharing, type, items, ghosts, MPI_REPLACE));
    return PetscSFBcastEnd(subset->sharing, type, items, ghosts, MPI_REPLACE);
}

PetscErrorCode subset_collect(const Subset *subset, Item item, void *items) {
    if (!subset->sharing)
        return 0;
    MPI_Datatype type = subset->types[item];
    void *ghosts = ghosts_of(subset, type, items);
    MPI_Op add = item == ITEM_QUAD ? subset->add_quads : MPI_SUM;
    PetscCall(PetscSFReduceBegin(subset->sharing, type, ghosts, items, add));
    return PetscSFReduceEnd(subset->sharing, type, ghosts, items, add);
}

PetscErrorCode subset_total(const Subset *subset, Item item, void *items) {
    PetscCall(subset_collect(subset, item, items));
    return subset_spread(subset, item, items);
}
