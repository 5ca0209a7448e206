// Snapshots reach the disk with the next checkpoint, and not one by one: a resumed run drops the
// later ones anyway.
#include "solver/output/snapshots.h"

#include "solver/output/image.h"
#include "solver/output/previous.h"

// The lists are rewritten whole, so a long one waits until it has grown by this fraction.
enum { RELIST_FRACTION = 100 };

typedef struct {
    char text[32];
} FileName;

static FileName file_name(int index) {
    FileName name;
    snprintf(name.text, sizeof name.text, JOB_SNAPSHOT_FORMAT, index);
    return name;
}

PetscErrorCode snapshots_archive(Snapshots *snapshots, const Archive *archive) {
    enum { WIDTH = 1 + FIELD_COUNT };
    Catalogue *catalogue = &snapshots->catalogue;
    PetscCall(archive_integer(archive, "count", &catalogue->entry_count));
    int count = catalogue->entry_count;
    if (archive->loading)
        catalogue->entries = memory_array((size_t)count, sizeof *catalogue->entries);
    double(*rows)[WIDTH] = memory_array((size_t)count, sizeof *rows);
    for (int i = 0; i < count; i++) {
        rows[i][0] = catalogue->entries[i].t;
        for (int f = 0; f < FIELD_COUNT; f++)
            rows[i][1 + f] = (double)catalogue->entries[i].offsets[f];
    }
    PetscErrorCode error = archive->numbers(archive->context, "entries", *rows, count * WIDTH);
    for (int i = 0; i < count; i++) {
        catalogue->entries[i].t = rows[i][0];
        for (int f = 0; f < FIELD_COUNT; f++)
            catalogue->entries[i].offsets[f] = (int64_t)rows[i][1 + f];
    }
    free(rows);
    return error;
}

static void write_mesh(Catalogue *catalogue, const Domain *domain, Folder *folder) {
    size_t nodes = (size_t)catalogue->node_count, cells = (size_t)catalogue->cell_count;
    int32_t *solid = memory_array(cells, sizeof *solid);
    for (size_t c = 0; c < cells; c++)
        solid[c] = domain->solid[c];
    const Mesh *mesh = domain->mesh;
    Image image = image_create(false);
    catalogue->points_offset = image_add(&image, "points", IMAGE_FLOAT64, nodes, 2, mesh->nodes);
    catalogue->cells_offset = image_add(&image, "cells", IMAGE_INT32, cells, 6, mesh->cells);
    catalogue->solid_offset = image_add(&image, "solid", IMAGE_INT32, cells, 1, solid);
    image_finish(&image, folder_replace, folder, JOB_SNAPSHOT_MESH);
    free(solid);
}

static void relist(Snapshots *snapshots) {
    catalogue_publish(&snapshots->catalogue, &snapshots->journal->folder);
    snapshots->listed = snapshots->catalogue.entry_count;
}

// Times that differ by round-off are the same time.
bool snapshots_due(const Snapshots *snapshots, double now, double *t) {
    const OutputSpec *output = &snapshots->spec->output;
    if (snapshots->next_time == output->time_count)
        return false;
    *t = output->times[snapshots->next_time];
    return *t <= now + 1e-13 * fabs(now);
}

void snapshots_open(Snapshots *snapshots, double covered) {
    Catalogue *catalogue = &snapshots->catalogue;
    Folder *folder = &snapshots->journal->folder;
    catalogue->node_count = snapshots->domain->mesh->node_count;
    catalogue->cell_count = snapshots->domain->mesh->cell_count;
    catalogue->spec = snapshots->spec;
    for (int i = 0; i < catalogue->entry_count; i++)
        catalogue->entries[i].missing = !folder_has(folder, file_name(i).text);
    snapshots->synced = catalogue->entry_count;
    for (double t; snapshots_due(snapshots, covered, &t);)
        snapshots->next_time++;
    if (folder_writable(folder))
        write_mesh(catalogue, snapshots->domain, folder);
    relist(snapshots); // first, so that the lists never name a file that is gone
    previous_drop_snapshots(folder, catalogue->entry_count);
}

void snapshots_rewind(Snapshots *snapshots) {
    snapshots->catalogue.entry_count = snapshots->synced = 0;
    snapshots->next_time = 0;
    relist(snapshots);
    previous_drop_snapshots(&snapshots->journal->folder, 0);
}

// Pressure is linear in a fluid cell, and stays 0 at the nodes that only the solid has.
static void spread_pressure(const Domain *domain, const double *at_vertices, double *at_nodes) {
    for (int c = 0; c < domain->mesh->cell_count; c++) {
        const int *nodes = domain->mesh->cells[c];
        for (int v = 0; v < 3 && !domain->solid[c]; v++) {
            at_nodes[nodes[v]] = at_vertices[nodes[v]];
            at_nodes[nodes[3 + v]] = (at_vertices[nodes[v]] + at_vertices[nodes[(v + 1) % 3]]) / 2;
        }
    }
}

static int64_t add_field(Image *image, const Domain *domain, Field field, const double *values) {
    size_t nodes = (size_t)domain->mesh->node_count, columns = (size_t)catalogue_columns(field);
    double *rows = memory_array(nodes * columns, sizeof *rows);
    if (field == FIELD_PRESSURE)
        spread_pressure(domain, values, rows);
    else
        for (size_t n = 0; n < nodes; n++)
            memcpy(&rows[columns * n], &values[2 * n], 2 * sizeof *rows);
    int64_t offset = image_add(image, field_name(field), IMAGE_FLOAT64, nodes, columns, rows);
    free(rows);
    return offset;
}

static void write_file(Snapshots *snapshots, double t, const double *values) {
    Catalogue *catalogue = &snapshots->catalogue;
    Folder *folder = &snapshots->journal->folder;
    MeshOrder order = model_mesh_order(snapshots->model);
    SnapshotEntry entry = {.t = t};
    int index = catalogue->entry_count;
    Image image = image_create(false);
    image_add(&image, "t", IMAGE_FLOAT64, 1, 1, &t);
    for (int f = 0; f < spec_field_count(snapshots->spec); f++)
        entry.offsets[f] = add_field(&image, snapshots->domain, f, values + order.field_start[f]);
    image_finish(&image, folder_publish, folder, file_name(index).text);

    catalogue->entries = memory_resize(catalogue->entries, (size_t)index + 1, sizeof entry);
    catalogue->entries[catalogue->entry_count++] = entry;
    if ((catalogue->entry_count - snapshots->listed) * RELIST_FRACTION > snapshots->listed)
        relist(snapshots);
    journal_event(snapshots->journal, "snapshot", json_pack("{si sf}", "index", index, "t", t));
}

PetscErrorCode snapshots_write(Snapshots *snapshots, Vec state) {
    double t = snapshots->spec->output.times[snapshots->next_time++];
    const Folder *folder = &snapshots->journal->folder;
    size_t size = folder->claimed ? model_mesh_order(snapshots->model).size : 0;
    double *values = memory_array(size, sizeof *values);
    PetscErrorCode error = model_gather(snapshots->model, state, values);
    if (!error && folder_writable(folder))
        write_file(snapshots, t, values);
    free(values);
    return error;
}

void snapshots_sync(Snapshots *snapshots) {
    Folder *folder = &snapshots->journal->folder;
    int count = snapshots->catalogue.entry_count;
    if (snapshots->listed < count)
        relist(snapshots);
    for (; snapshots->synced < count; snapshots->synced++)
        folder_sync(folder, file_name(snapshots->synced).text);
    folder_sync(folder, JOB_XDMF);
    folder_sync(folder, JOB_SNAPSHOT_INDEX);
    folder_sync(folder, ".");
}

void snapshots_close(Snapshots *snapshots) {
    free(snapshots->catalogue.entries);
    snapshots->catalogue = (Catalogue){0};
}
