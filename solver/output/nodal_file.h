// Arrays that are spread over the ranks, written and read in the order of the whole mesh. Every
// call is collective.
#pragma once

#include "solver/fem/space.h"
#include "solver/output/array_file.h"

// The table's rows, of `columns` values each, as the next part of the array.
PetscErrorCode array_append_rows(StoredArray *array, const Rows *rows, int columns,
                                 const void *values);
PetscErrorCode array_take_rows(StoredArray *array, const Rows *rows, int columns, void *values);

// Writes a file of a time and some arrays, and says where each lies in it. An array without values
// is left out, and has the offset 0.
PetscErrorCode nodal_file_write(const Space *space, Folder *folder, const char *name, double t,
                                const NodalArray *arrays, int count, int64_t *offsets);

typedef struct {
    int64_t points, cells, solid;
} MeshOffsets;

// Writes the mesh to which those files belong.
PetscErrorCode nodal_file_write_mesh(const Space *space, Folder *folder, const char *name,
                                     MeshOffsets *offsets);
