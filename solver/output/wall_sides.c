#include "solver/output/wall_sides.h"

#include "proto/job/folder.h"
#include "proto/job/json_text.h"
#include "solver/output/array_file.h"
#include "solver/output/merge.h"

typedef struct {
    int32_t wall, nodes[MAX_SIDE_NODES]; // of the whole mesh
} Row;

static int compare_rows(const void *first, const void *second) {
    const Row *a = first, *b = second;
    int order = a->wall - b->wall;
    for (int k = 0; k < MAX_SIDE_NODES && order == 0; k++)
        order = a->nodes[k] - b->nodes[k];
    return order;
}

// Release with free().
static Row *sorted_rows(const WallMesh *walls) {
    const Space *space = walls->space;
    Row *rows = memory_array(walls->side_count, sizeof *rows);
    for (int s = 0; s < walls->side_count; s++) {
        rows[s].wall = walls->sides[s].wall;
        for (int k = 0; k < space->element.simplex->side->node_count; k++)
            rows[s].nodes[k] =
                domain_node_number(space->domain, walls->nodes[walls->sides[s].nodes[k]]);
    }
    qsort(rows, walls->side_count, sizeof *rows, compare_rows);
    return rows;
}

enum { BATCH_ROWS = 1024 };

// An array that is filled row by row, which HDF5 would take slowly.
typedef struct {
    StoredArray array;
    int32_t batch[BATCH_ROWS * MAX_SIDE_NODES];
    size_t used;
} Filling;

static void fill(Filling *filling, const int32_t *row) {
    StoredArray *array = &filling->array;
    memcpy(filling->batch + filling->used, row, array->columns * sizeof *row);
    filling->used += array->columns;
    if (filling->used < BATCH_ROWS * array->columns && array->done + filling->used < array->size)
        return;
    array_append(array, filling->used, filling->batch);
    filling->used = 0;
}

typedef struct {
    const Spec *spec;
    Filling sides, boundary;
    json_t *names;
    int wall; // the latest
} Writer;

static void take_row(void *context, const void *item) {
    Writer *writer = context;
    const Row *row = item;
    if (row->wall != writer->wall) {
        char *name = wall_name(writer->spec, row->wall);
        json_array_append_new(writer->names, json_string_lossy(name));
        free(name);
        writer->wall = row->wall;
    }
    fill(&writer->sides, row->nodes);
    fill(&writer->boundary, &(int32_t){(int32_t)json_array_size(writer->names) - 1});
}

PetscErrorCode wall_sides_write(const WallMesh *walls, Folder *folder, WallListing *listing) {
    const Space *space = walls->space;
    int count = 0, width = space->element.simplex->side->node_count;
    PetscCallMPI(MPI_Allreduce(&walls->side_count, &count, 1, MPI_INT, MPI_SUM, space->comm));
    if (count == 0)
        return 0;
    ArrayFile file = array_file_create(folder, JOB_WALL_SIDES, false);
    Writer writer = {space->spec, .names = json_array(), .wall = -1};
    writer.sides.array = array_begin(&file, "sides", VALUES_INT32, count, width);
    writer.boundary.array = array_begin(&file, "boundary", VALUES_INT32, count, 1);
    Row *rows = sorted_rows(walls);
    SortedList own = {rows, walls->side_count, sizeof *rows, compare_rows};
    PetscErrorCode error = merge_lists(space->comm, own, &writer, take_row);
    *listing = (WallListing){.names = json_text_compact(writer.names), .side_count = count};
    listing->sides = array_end(&file, &writer.sides.array);
    listing->boundary = array_end(&file, &writer.boundary.array);
    array_file_close(&file, error ? FILE_DROPPED : FILE_REPLACED);
    json_decref(writer.names);
    free(rows);
    return error;
}
