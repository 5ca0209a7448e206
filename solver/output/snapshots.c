// Snapshots reach the disk with the next checkpoint, and not one by one: a resumed run drops the
// later ones anyway.
#include "solver/output/snapshots.h"

#include "proto/mesh/mesh.h"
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
    enum { WIDTH = 1 + MAX_NODAL_ARRAYS };
    Catalogue *catalogue = &snapshots->catalogue;
    PetscCall(archive_integer(archive, "count", &catalogue->entry_count));
    int count = catalogue->entry_count;
    if (archive->loading)
        catalogue->entries = memory_array((size_t)count, sizeof *catalogue->entries);
    double(*rows)[WIDTH] = memory_array((size_t)count, sizeof *rows);
    for (int i = 0; i < count; i++) {
        rows[i][0] = catalogue->entries[i].t;
        for (int f = 0; f < MAX_NODAL_ARRAYS; f++)
            rows[i][1 + f] = (double)catalogue->entries[i].offsets[f];
    }
    PetscErrorCode error = archive->numbers(archive->context, "entries", *rows, count * WIDTH);
    for (int i = 0; i < count; i++) {
        catalogue->entries[i].t = rows[i][0];
        for (int f = 0; f < MAX_NODAL_ARRAYS; f++)
            catalogue->entries[i].offsets[f] = (int64_t)rows[i][1 + f];
    }
    free(rows);
    return error;
}

static void write_mesh(Catalogue *catalogue, const Domain *domain, Folder *folder) {
    const Mesh *mesh = domain->mesh;
    size_t nodes = (size_t)mesh->node_count, cells = (size_t)mesh->cell_count;
    size_t dimension = (size_t)mesh_simplex(mesh)->dimension;
    double *points = memory_array(nodes, dimension * sizeof *points);
    for (int node = 0; node < mesh->node_count; node++)
        memcpy(&points[dimension * node], mesh_node(mesh, node), dimension * sizeof *points);
    int32_t *solid = memory_array(cells, sizeof *solid);
    for (size_t c = 0; c < cells; c++)
        solid[c] = domain->solid[c];
    Image image = image_create(false);
    catalogue->points_offset = image_add(&image, "points", IMAGE_FLOAT64, nodes, dimension, points);
    catalogue->cells_offset = image_add(&image, "cells", IMAGE_INT32, cells,
                                        mesh_simplex(mesh)->node_count, mesh_cell(mesh, 0));
    catalogue->solid_offset = image_add(&image, "solid", IMAGE_INT32, cells, 1, solid);
    image_finish(&image, folder_replace, folder, JOB_SNAPSHOT_MESH);
    free(points);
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
    catalogue->mesh = snapshots->domain->mesh;
    catalogue->has_solid = snapshots->spec->has_solid;
    catalogue->array_count = model_array_names(snapshots->model, catalogue->arrays);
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

static void write_file(Snapshots *snapshots, double t, const double *values) {
    Catalogue *catalogue = &snapshots->catalogue;
    Folder *folder = &snapshots->journal->folder;
    NodalArray arrays[MAX_NODAL_ARRAYS];
    int count = model_arrays(snapshots->model, t, values, arrays);
    SnapshotEntry entry = {.t = t};
    int index = catalogue->entry_count;
    Image image = image_create(false);
    image_add(&image, "t", IMAGE_FLOAT64, 1, 1, &t);
    for (int i = 0; i < count; i++) {
        entry.offsets[i] =
            image_add(&image, arrays[i].name, IMAGE_FLOAT64, catalogue->mesh->node_count,
                      arrays[i].columns, arrays[i].values);
        free(arrays[i].values);
    }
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
