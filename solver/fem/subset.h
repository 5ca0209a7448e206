// The nodes that carry one field, numbered by themselves: this rank's own, and then its ghosts.
// Every call that returns a PetscErrorCode is collective.
#pragma once

#include <petscsf.h>

#include "solver/fem/constraints.h"
#include "solver/lu/pattern.h"

// What is kept at each member: a double, three of them, or a Quad.
typedef enum { ITEM_NUMBER, ITEM_VECTOR, ITEM_QUAD, ITEM_KINDS } Item;

typedef struct {
    int count, owned_count;
    int *entries;    // per member: its first local entry
    int *of_entries; // per local entry: the member whose first it is, or -1
    int *of_cells;   // per cell of the rank and node of the cell: a member, or -1
    int per_cell;    // how many nodes of a cell can be members
    int cell_count;  // as in the Space
    PetscInt *names; // per member: its number among those of all ranks
    PetscSF sharing; // from the owners to the ghosts; NULL on one rank
    MPI_Datatype types[ITEM_KINDS];
    MPI_Op add_quads; // PETSc adds only its own kind of number
} Subset;

// For the velocity it leaves out the nodes at which every component is prescribed.
PetscErrorCode subset_create(const Constraints *constraints, Field field, Subset *subset);
PetscErrorCode subset_destroy(Subset *subset);

static inline const int *subset_cell(const Subset *subset, int c) {
    return subset->of_cells + (size_t)c * subset->per_cell;
}

// The members of `columns` that share a cell with each member of `rows`.
Pattern subset_pattern(const Subset *rows, const Subset *columns);
void subset_free_pattern(Pattern *pattern);
// Where a column that the row has lies in the pattern.
static inline int subset_place(const Pattern *pattern, int row, int column) {
    int place = pattern->start[row];
    for (int length = pattern_row_length(pattern, row); length > 1; length -= length / 2)
        place += pattern->columns[place + length / 2] <= column ? length / 2 : 0;
    return place;
}

// `items` has one of the given kind for each member. The first copies the owners' to the ghosts,
// the second adds the ghosts' to the owners', and the third does that and then the first.
PetscErrorCode subset_spread(const Subset *subset, Item item, void *items);
PetscErrorCode subset_collect(const Subset *subset, Item item, void *items);
PetscErrorCode subset_total(const Subset *subset, Item item, void *items);
