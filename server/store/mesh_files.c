#include "server/store/mesh_files.h"

#include <errno.h>
#include <pthread.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "proto/base/file.h"
#include "proto/gmsh/geometry.h"
#include "proto/gmsh/script.h"
#include "proto/gmsh/shapes.h"
#include "proto/job/folder.h"
#include "proto/job/json_text.h"
#include "proto/job/status.h"
#include "server/base/folder.h"
#include "server/base/secret.h"

#define UPLOADS "meshes"
#define MESHED ".meshed"

enum { MESHED_COUNT = 32, MESHED_BYTES = 256 << 20, SAVING_LOCKS = 256 };

static void empty_if_over(const char *folder, size_t count, int64_t bytes) {
    Listing listing;
    folder_list(folder, &listing);
    if (listing.count > count || listing_bytes(&listing) > bytes)
        for (size_t i = 0; i < listing.count; i++)
            job_file_remove(folder, listing.entries[i].name);
    listing_clear(&listing);
}

bool mesh_files_prepare(const Settings *settings) {
    char *uploads = job_path(settings->data, UPLOADS), *meshed = job_path(settings->jobs, MESHED);
    empty_if_over(meshed, 0, 0);
    bool prepared = folder_create(uploads) && folder_create(meshed);
    free(uploads);
    free(meshed);
    return prepared;
}

char *mesh_file_path(const Settings *settings, const char *id) {
    return memory_format("%s/" UPLOADS "/%s.msh", settings->data, id);
}

bool mesh_file_save(const Settings *settings, const char *id, const char *bytes, size_t size) {
    // Two uploads of one mesh would share a temporary name. Those of others hardly ever wait.
    static pthread_mutex_t mutexes[SAVING_LOCKS] = {[0 ... SAVING_LOCKS - 1] =
                                                        PTHREAD_MUTEX_INITIALIZER};
    pthread_mutex_t *mutex =
        &mutexes[strtoul((char[]){id[0], id[1], '\0'}, NULL, 16) % SAVING_LOCKS];
    char *path = mesh_file_path(settings, id);
    pthread_mutex_lock(mutex);
    bool saved = access(path, F_OK) == 0 || file_replace(path, bytes, size);
    pthread_mutex_unlock(mutex);
    free(path);
    return saved;
}

bool mesh_file_remove(const Settings *settings, const char *id) {
    char *path = mesh_file_path(settings, id);
    bool removed = unlink(path) == 0 || errno == ENOENT;
    free(path);
    return removed;
}

// The JSON has the names and roles, but its numbers may be formulas. The script has their values.
static char *meshed_path(const char *folder, const Spec *spec) {
    char *written = json_text_compact(json_object_get(spec->json, "mesh"));
    char *script = script_write(&spec->mesh), *source = memory_format("%s\n%s", written, script);
    char hash[SECRET_HASH_SIZE];
    secret_hash(hash, source, strlen(source));
    free(source);
    free(script);
    free(written);
    return job_path(folder, hash);
}

bool mesh_file_generate(const Settings *settings, const Spec *spec, const char *path,
                        const atomic_bool *unwanted, Diagnostics *faults) {
    if (!shapes_check(&spec->mesh, faults))
        return false;
    char *folder = job_path(settings->jobs, MESHED), *meshed = meshed_path(folder, spec);
    bool written = folder_link_file(meshed, path);
    if (!written && (written = geometry_write_mesh_unless(unwanted, &spec->mesh, path, faults))) {
        empty_if_over(folder, MESHED_COUNT, MESHED_BYTES);
        // Where there are no links, or another thread came first, nothing is lost.
        (void)!link(path, meshed);
    }
    free(meshed);
    free(folder);
    return written;
}
