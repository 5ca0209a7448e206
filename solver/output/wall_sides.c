#include "solver/output/wall_sides.h"

#include "proto/job/folder.h"
#include "proto/job/json_text.h"
#include "solver/output/array_file.h"
#include "solver/output/gather.h"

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

static void write_file(const Space *space, const Row *rows, int count, Folder *folder,
                       WallListing *listing) {
    int width = space->element.simplex->side->node_count;
    int32_t *nodes = memory_array(count, width * sizeof *nodes);
    int32_t *boundary = memory_array(count, sizeof *boundary);
    json_t *names = json_array();
    for (int i = 0; i < count; i++) {
        if (i == 0 || rows[i].wall != rows[i - 1].wall) {
            char *name = wall_name(space->spec, rows[i].wall);
            json_array_append_new(names, json_string_lossy(name));
            free(name);
        }
        boundary[i] = (int32_t)json_array_size(names) - 1;
        memcpy(nodes + (size_t)i * width, rows[i].nodes, width * sizeof *nodes);
    }
    *listing = (WallListing){.names = json_text_compact(names), .side_count = count};
    ArrayFile file = array_file_create(folder, JOB_WALL_SIDES, false);
    StoredArray array = array_begin(&file, "sides", VALUES_INT32, count, width);
    array_append(&array, (size_t)count * width, nodes);
    listing->sides = array_end(&file, &array);
    array = array_begin(&file, "boundary", VALUES_INT32, count, 1);
    array_append(&array, count, boundary);
    listing->boundary = array_end(&file, &array);
    array_file_close(&file, FILE_REPLACED);
    json_decref(names);
    free(nodes);
    free(boundary);
}

PetscErrorCode wall_sides_write(const WallMesh *walls, Folder *folder, WallListing *listing) {
    const Space *space = walls->space;
    Row *rows = memory_array(walls->side_count, sizeof *rows);
    for (int s = 0; s < walls->side_count; s++) {
        rows[s].wall = walls->sides[s].wall;
        for (int k = 0; k < space->element.simplex->side->node_count; k++)
            rows[s].nodes[k] =
                domain_node_number(space->domain, walls->nodes[walls->sides[s].nodes[k]]);
    }
    List list = {rows, walls->side_count, sizeof *rows};
    PetscErrorCode error = gather_list(space->comm, &list);
    if (!error && list.count > 0) {
        qsort(list.items, list.count, sizeof(Row), compare_rows);
        write_file(space, list.items, list.count, folder, listing);
    }
    free(list.items);
    return error;
}
