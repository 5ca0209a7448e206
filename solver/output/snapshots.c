// Snapshots reach the disk with the next checkpoint, and not one by one: a resumed run drops the
// later ones anyway.
#include "solver/output/snapshots.h"

#include <assert.h>

#include "proto/job/folder.h"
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

void snapshots_declare(Snapshots *snapshots, const char *name, int columns) {
    Catalogue *catalogue = &snapshots->catalogue;
    assert(FIELD_COUNT + catalogue->extra_count < MAX_SNAPSHOT_ARRAYS);
    catalogue->arrays[FIELD_COUNT + catalogue->extra_count++] = (NodalArray){name, columns, NULL};
}

// An item of its own, which the checkpoint of a run that lacked the array does not have.
static PetscErrorCode archive_extra(Catalogue *catalogue, int which, const Archive *archive) {
    char *name = memory_format("offsets_%s", catalogue->arrays[which].name);
    double *offsets = memory_array((size_t)catalogue->entry_count, sizeof *offsets);
    for (int i = 0; i < catalogue->entry_count; i++)
        offsets[i] = (double)catalogue->entries[i].offsets[which];
    PetscErrorCode error =
        archive->numbers(archive->context, name, offsets, catalogue->entry_count);
    for (int i = 0; i < catalogue->entry_count; i++)
        catalogue->entries[i].offsets[which] = (int64_t)offsets[i];
    free(offsets);
    free(name);
    return error;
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
    for (int i = 0; i < catalogue->extra_count && !error; i++)
        error = archive_extra(catalogue, FIELD_COUNT + i, archive);
    return error;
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

PetscErrorCode snapshots_open(Snapshots *snapshots, const WallMesh *walls, double covered) {
    Catalogue *catalogue = &snapshots->catalogue;
    Folder *folder = &snapshots->journal->folder;
    catalogue->domain = snapshots->domain;
    catalogue->has_solid = snapshots->spec->has_solid;
    model_array_names(snapshots->model, catalogue->arrays);
    for (int i = 0; i < catalogue->entry_count; i++)
        catalogue->entries[i].missing = !folder_has(folder, file_name(i).text);
    snapshots->synced = catalogue->entry_count;
    for (double t; snapshots_due(snapshots, covered, &t);)
        snapshots->next_time++;
    PetscCall(nodal_file_write_mesh(model_space(snapshots->model), folder, JOB_SNAPSHOT_MESH,
                                    &catalogue->mesh));
    PetscCall(wall_sides_write(walls, folder, &catalogue->walls));
    relist(snapshots); // first, so that the lists never name a file that is gone
    previous_drop_snapshots(folder, catalogue->entry_count);
    return 0;
}

void snapshots_rewind(Snapshots *snapshots) {
    snapshots->catalogue.entry_count = snapshots->synced = 0;
    snapshots->next_time = 0;
    snapshots->catalogue.average = (AverageListing){0};
    relist(snapshots);
    previous_drop_snapshots(&snapshots->journal->folder, 0);
}

static void record(Snapshots *snapshots, SnapshotEntry entry) {
    Catalogue *catalogue = &snapshots->catalogue;
    int index = catalogue->entry_count++;
    catalogue->entries = memory_resize(catalogue->entries, (size_t)index + 1, sizeof entry);
    catalogue->entries[index] = entry;
    if ((catalogue->entry_count - snapshots->listed) * RELIST_FRACTION > snapshots->listed)
        relist(snapshots);
    journal_event(snapshots->journal, "snapshot",
                  json_pack("{si sf}", "index", index, "t", entry.t));
}

PetscErrorCode snapshots_write(Snapshots *snapshots, const NodalArray *arrays) {
    const Catalogue *catalogue = &snapshots->catalogue;
    Folder *folder = &snapshots->journal->folder;
    SnapshotEntry entry = {.t = snapshots->spec->output.times[snapshots->next_time++]};
    PetscCall(nodal_file_write(model_space(snapshots->model), folder,
                               file_name(catalogue->entry_count).text, entry.t, arrays,
                               FIELD_COUNT + catalogue->extra_count, entry.offsets));
    if (folder_writable(folder))
        record(snapshots, entry);
    return 0;
}

PetscErrorCode snapshots_write_average(Snapshots *snapshots, Window window,
                                       const NodalArray means[MEAN_ARRAY_COUNT]) {
    AverageListing listing = {.window = window};
    Folder *folder = &snapshots->journal->folder;
    PetscCall(nodal_file_write(model_space(snapshots->model), folder, JOB_AVERAGE, window.to, means,
                               MEAN_ARRAY_COUNT, listing.offsets));
    folder_sync(folder, JOB_AVERAGE);
    snapshots->catalogue.average = listing;
    catalogue_publish_average(&snapshots->catalogue, folder);
    relist(snapshots);
    return 0;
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
    free(snapshots->catalogue.walls.names);
    snapshots->catalogue = (Catalogue){0};
}
