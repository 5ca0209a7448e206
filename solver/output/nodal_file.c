#include "solver/output/nodal_file.h"

#include "proto/base/memory.h"

typedef struct {
    StoredArray *array;
    size_t columns;
} Transfer;

static void append_piece(void *context, int count, void *rows) {
    const Transfer *transfer = context;
    array_append(transfer->array, count * transfer->columns, rows);
}

static void take_piece(void *context, int count, void *rows) {
    const Transfer *transfer = context;
    array_take(transfer->array, count * transfer->columns, rows);
}

static size_t row_bytes(const StoredArray *array, int columns) {
    return columns * (array->type == VALUES_INT32 ? sizeof(int32_t) : sizeof(double));
}

PetscErrorCode array_append_rows(StoredArray *array, const Rows *rows, int columns,
                                 const void *values) {
    return rows_collect(rows, row_bytes(array, columns), values,
                        (RowStream){&(Transfer){array, columns}, append_piece});
}

PetscErrorCode array_take_rows(StoredArray *array, const Rows *rows, int columns, void *values) {
    return rows_deal(rows, row_bytes(array, columns), values,
                     (RowStream){&(Transfer){array, columns}, take_piece});
}

static PetscErrorCode add_table(ArrayFile *file, const char *name, ValueType type, const Rows *rows,
                                int columns, const void *values, int64_t *offset) {
    StoredArray array = array_begin(file, name, type, rows->total, columns);
    PetscCall(array_append_rows(&array, rows, columns, values));
    *offset = array_end(file, &array);
    return 0;
}

PetscErrorCode nodal_file_write(const Space *space, Folder *folder, const char *name, double t,
                                const NodalArray *arrays, int count, int64_t *offsets) {
    ArrayFile file = array_file_create(folder, name, false);
    array_add(&file, "t", VALUES_FLOAT64, 1, &t);
    PetscErrorCode error = 0;
    for (int i = 0; i < count && !error; i++) {
        offsets[i] = 0;
        if (arrays[i].values)
            error = add_table(&file, arrays[i].name, VALUES_FLOAT64, &space->nodes,
                              arrays[i].columns, arrays[i].values, &offsets[i]);
    }
    array_file_close(&file, error ? FILE_DROPPED : FILE_PUBLISHED);
    return error;
}

static PetscErrorCode add_cells(ArrayFile *file, const Space *space, MeshOffsets *offsets) {
    const Domain *domain = space->domain;
    const Mesh *mesh = space->mesh;
    int width = mesh_simplex(mesh)->node_count;
    Rows rows = {space->comm, domain->whole.cell_count, 0,
                 memory_array(space->cell_count, sizeof(int)),
                 memory_array(space->cell_count, sizeof(int))};
    int32_t *nodes = memory_array(space->cell_count, width * sizeof *nodes);
    int32_t *solid = memory_array(space->cell_count, sizeof *solid);
    for (int cell = 0; cell < mesh->cell_count; cell++) {
        if (!space->holds_cell[cell])
            continue;
        int row = rows.count++;
        rows.numbers[row] = domain_cell_number(domain, cell);
        rows.places[row] = row;
        solid[row] = domain->solid[cell];
        for (int a = 0; a < width; a++)
            nodes[(size_t)row * width + a] = domain_node_number(domain, mesh_cell(mesh, cell)[a]);
    }
    PetscErrorCode error =
        add_table(file, "cells", VALUES_INT32, &rows, width, nodes, &offsets->cells);
    if (!error)
        error = add_table(file, "solid", VALUES_INT32, &rows, 1, solid, &offsets->solid);
    free(nodes);
    free(solid);
    rows_destroy(&rows);
    return error;
}

PetscErrorCode nodal_file_write_mesh(const Space *space, Folder *folder, const char *name,
                                     MeshOffsets *offsets) {
    ArrayFile file = array_file_create(folder, name, false);
    PetscErrorCode error =
        add_table(&file, "points", VALUES_FLOAT64, &space->nodes, space->element.dimension,
                  space->mesh->coordinates, &offsets->points);
    if (!error)
        error = add_cells(&file, space, offsets);
    array_file_close(&file, error ? FILE_DROPPED : FILE_REPLACED);
    return error;
}
