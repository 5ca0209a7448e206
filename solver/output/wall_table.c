#include "solver/output/wall_table.h"

#include "proto/base/csv_cell.h"
#include "proto/job/folder.h"
#include "proto/job/json_text.h"
#include "solver/output/gather.h"
#include "solver/output/text.h"

enum { TAWSS, OSI, RRT, INDEX_COUNT };

typedef struct {
    int wall, node; // of the whole mesh
    Vector position, shear;
    double indices[INDEX_COUNT], pressure, area;
} Row;

// By position, so that a plot of a simple wall needs no sorting.
static int compare_rows(const void *first, const void *second) {
    const Row *a = first, *b = second;
    int order = a->wall - b->wall;
    for (int k = 0; k < MAX_DIMENSION && order == 0; k++)
        order = (a->position.at[k] > b->position.at[k]) - (a->position.at[k] < b->position.at[k]);
    return order ? order : a->node - b->node;
}

// Makes one row of those of a wall's node.
static void merge(List *list) {
    Row *rows = list->items;
    qsort(rows, list->count, sizeof *rows, compare_rows);
    int kept = 0;
    for (int i = 0; i < list->count; i++)
        if (kept > 0 && compare_rows(&rows[kept - 1], &rows[i]) == 0)
            rows[kept - 1].area += rows[i].area;
        else
            rows[kept++] = rows[i];
    list->count = kept;
}

// The side is halved along each edge, and each part is dealt evenly to its corners.
static double area_at(const Side *side, int node) {
    double area = 0;
    for (int q = 0; q < side->point_count; q++)
        area += vector_length(normal_of(side->tangents[q]));
    bool is_vertex = node < side->element->dimension;
    if (side->element->dimension == 2)
        return area / (is_vertex ? 4 : 2);
    return area / (is_vertex ? 12 : 4);
}

static List own_rows(const WallMesh *walls, const NodalArray *means) {
    const Space *space = walls->space;
    Row *rows = memory_array(walls->side_count, MAX_SIDE_NODES * sizeof *rows);
    int count = 0;
    for (int s = 0; s < walls->side_count; s++) {
        Side side = side_of(&space->element, space->mesh, walls->sides[s].facet);
        for (int k = 0; k < side.node_count; k++) {
            int node = side.nodes[k];
            rows[count++] =
                (Row){.wall = walls->sides[s].wall,
                      .node = domain_node_number(space->domain, node),
                      .position = node_position(space->mesh, node),
                      .shear = vector_at(means[MEAN_SHEAR].values + (size_t)MAX_DIMENSION * node,
                                         MAX_DIMENSION),
                      .indices = {means[MEAN_TAWSS].values[node], means[MEAN_OSI].values[node],
                                  means[MEAN_RRT].values[node]},
                      .pressure = means[FIELD_PRESSURE].values[node],
                      .area = area_at(&side, k)};
        }
    }
    return (List){rows, count, sizeof *rows};
}

static double total_area(const Row *rows, int count) {
    double area = 0;
    for (int i = 0; i < count; i++)
        area += rows[i].area;
    return area;
}

static json_t *describe_index(const Row *rows, int count, int index) {
    double low = INFINITY, high = -INFINITY, sum = 0;
    for (int i = 0; i < count; i++) {
        low = fmin(low, rows[i].indices[index]);
        high = fmax(high, rows[i].indices[index]);
        sum += rows[i].area * rows[i].indices[index];
    }
    return json_pack("{so so so}", "min", json_real_or_null(low), "mean",
                     json_real_or_null(sum / total_area(rows, count)), "max",
                     json_real_or_null(high));
}

static void add_wall(const Space *space, const Row *rows, int count, const Text *text,
                     json_t *summary) {
    char *name = wall_name(space->spec, rows->wall);
    for (const Row *row = rows; row < rows + count; row++) {
        csv_cell_write(text->out, name);
        text_cells(text, row->position.at, space->element.dimension);
        text_cells(text, row->indices, INDEX_COUNT);
        text_cells(text, row->shear.at, space->element.dimension);
        text_cells(text, (double[]){row->pressure, row->area}, 2);
        fputc('\n', text->out);
    }
    json_object_set_new(summary, name,
                        json_pack("{so so so}", "area", json_real_or_null(total_area(rows, count)),
                                  "tawss", describe_index(rows, count, TAWSS), "osi",
                                  describe_index(rows, count, OSI)));
    free(name);
}

static void write_file(const Space *space, const Row *rows, int count, Folder *folder,
                       json_t *summary) {
    Text text;
    text_begin(&text);
    fputs("boundary", text.out);
    text_vector_titles(&text, "", space->element.dimension);
    fputs(",tawss,osi,rrt", text.out);
    text_vector_titles(&text, "mean_shear_", space->element.dimension);
    fputs(",mean_pressure,area\n", text.out);
    for (int first = 0, end = 0; first < count; first = end) {
        while (end < count && rows[end].wall == rows[first].wall)
            end++;
        add_wall(space, rows + first, end - first, &text, summary);
    }
    text_end(&text, folder_replace, folder, JOB_WALL_TABLE);
}

PetscErrorCode wall_table_write(const WallMesh *walls, const NodalArray means[MEAN_ARRAY_COUNT],
                                Folder *folder, json_t *summary) {
    List list = own_rows(walls, means);
    merge(&list);
    PetscErrorCode error = gather_list(walls->space->comm, &list);
    merge(&list);
    if (!error && folder_writable(folder))
        write_file(walls->space, list.items, list.count, folder, summary);
    free(list.items);
    return error;
}
