#include "solver/output/wall_table.h"

#include <unistd.h>

#include "proto/base/csv_cell.h"
#include "proto/job/folder.h"
#include "proto/job/json_text.h"
#include "solver/output/merge.h"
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

// Makes one row of those of a wall's node, and returns how many are left.
static int sort_and_join(Row *rows, int count) {
    qsort(rows, count, sizeof *rows, compare_rows);
    int kept = 0;
    for (int i = 0; i < count; i++)
        if (kept > 0 && compare_rows(&rows[kept - 1], &rows[i]) == 0)
            rows[kept - 1].area += rows[i].area;
        else
            rows[kept++] = rows[i];
    return kept;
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

// `rows` has room for every node of every side.
static SortedList own_rows(const WallMesh *walls, const NodalArray *means, Row *rows) {
    const Space *space = walls->space;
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
    return (SortedList){rows, sort_and_join(rows, count), sizeof *rows, compare_rows};
}

typedef struct {
    double low, high, integral;
} Spread;

typedef struct {
    const Space *space;
    Folder *folder;
    Text text;
    json_t *summary;
    Row row; // which other ranks may still add to

    // Of its wall, so far.
    char *name; // NULL before the first row
    double area;
    Spread spreads[INDEX_COUNT];
} Writer;

static void begin_wall(Writer *writer, int wall) {
    writer->name = wall_name(writer->space->spec, wall);
    writer->area = 0;
    for (int index = 0; index < INDEX_COUNT; index++)
        writer->spreads[index] = (Spread){INFINITY, -INFINITY, 0};
}

static json_t *describe_index(const Writer *writer, int index) {
    Spread spread = writer->spreads[index];
    return json_pack("{so so so}", "min", json_real_or_null(spread.low), "mean",
                     json_real_or_null(spread.integral / writer->area), "max",
                     json_real_or_null(spread.high));
}

static void end_wall(Writer *writer) {
    json_object_set_new(writer->summary, writer->name,
                        json_pack("{so so so}", "area", json_real_or_null(writer->area), "tawss",
                                  describe_index(writer, TAWSS), "osi",
                                  describe_index(writer, OSI)));
    free(writer->name);
    writer->name = NULL;
}

static void end_row(Writer *writer) {
    const Row *row = &writer->row;
    const Text *text = &writer->text;
    int dimension = writer->space->element.dimension;
    writer->area += row->area;
    for (int index = 0; index < INDEX_COUNT; index++) {
        Spread *spread = &writer->spreads[index];
        spread->low = fmin(spread->low, row->indices[index]);
        spread->high = fmax(spread->high, row->indices[index]);
        spread->integral += row->area * row->indices[index];
    }
    if (!folder_writable(writer->folder))
        return;
    csv_cell_write(text->out, writer->name);
    text_cells(text, row->position.at, dimension);
    text_cells(text, row->indices, INDEX_COUNT);
    text_cells(text, row->shear.at, dimension);
    text_cells(text, (double[]){row->pressure, row->area}, 2);
    fputc('\n', text->out);
    folder_check(writer->folder, JOB_WALL_TABLE, !ferror(text->out));
}

static void take_row(void *context, const void *item) {
    Writer *writer = context;
    const Row *row = item;
    if (writer->name && compare_rows(&writer->row, row) == 0) {
        writer->row.area += row->area;
        return;
    }
    if (writer->name)
        end_row(writer);
    if (writer->name && row->wall != writer->row.wall)
        end_wall(writer);
    if (!writer->name)
        begin_wall(writer, row->wall);
    writer->row = *row;
}

static void begin_file(Writer *writer, int draft) {
    const Text *text = &writer->text;
    int dimension = writer->space->element.dimension;
    writer->text.out = fdopen(dup(draft), "w");
    if (!folder_check(writer->folder, JOB_WALL_TABLE, text->out != NULL))
        return;
    fputs("boundary", text->out);
    text_vector_titles(text, "", dimension);
    fputs(",tawss,osi,rrt", text->out);
    text_vector_titles(text, "mean_shear_", dimension);
    fputs(",mean_pressure,area\n", text->out);
}

PetscErrorCode wall_table_write(const WallMesh *walls, const NodalArray means[MEAN_ARRAY_COUNT],
                                Folder *folder, json_t *summary) {
    Writer writer = {walls->space, folder, .summary = summary};
    int draft = folder_open_draft(folder, JOB_WALL_TABLE);
    if (draft >= 0)
        begin_file(&writer, draft);
    Row *rows = memory_array(walls->side_count, MAX_SIDE_NODES * sizeof *rows);
    PetscErrorCode error =
        merge_lists(walls->space->comm, own_rows(walls, means, rows), &writer, take_row);
    free(rows);
    if (writer.name) {
        end_row(&writer);
        end_wall(&writer);
    }
    if (writer.text.out)
        folder_check(folder, JOB_WALL_TABLE, fclose(writer.text.out) == 0);
    folder_close_draft(folder, JOB_WALL_TABLE, draft, error ? FILE_DROPPED : FILE_REPLACED);
    return error;
}
