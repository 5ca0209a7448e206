#include "solver/run/input.h"

#include <errno.h>
#include <inttypes.h>
#include <libgen.h>
#include <sys/stat.h>
#include <unistd.h>

#include "proto/base/file.h"
#include "proto/gmsh/geometry.h"
#include "proto/job/footprint.h"
#include "proto/job/json_text.h"
#include "proto/spec/waveform_file.h"
#include "solver/output/previous.h"
#include "solver/run/runtime.h"
#include "solver/run/sequel.h"

enum { SPEC_BYTE_LIMIT = 64 << 20 };

static json_t *decode(const char *bytes, size_t size, Diagnostics *faults) {
    json_error_t error;
    json_t *json = spec_decode(bytes, size, &error);
    if (!json)
        diagnostics_add(faults, "", "line %d, column %d: %s", error.line, error.column, error.text);
    return json;
}

static Spec *parse_spec(const json_t *json, Diagnostics *faults) {
    return json ? spec_parse(json, SPEC_FROM_COMMAND_LINE, faults) : NULL;
}

static json_t *read_json(const char *path, Diagnostics *faults) {
    size_t size = 0;
    char *bytes = file_read(path, SPEC_BYTE_LIMIT, &size);
    if (!bytes) {
        diagnostics_add(faults, "", "cannot read it: %s", strerror(errno));
        return NULL;
    }
    json_t *json = decode(bytes, size, faults);
    free(bytes);
    return json;
}

static char *path_beside(const char *path, const char *name) {
    char *copy = memory_text(path);
    char *result = name[0] == '/' ? memory_text(name) : job_path(dirname(copy), name);
    free(copy);
    return result;
}

static bool is_folders_spec(const char *path, const Folder *folder) {
    char *own = job_path(folder->path, JOB_SPEC);
    struct stat a, b;
    bool same = !stat(path, &a) && !stat(own, &b) && a.st_dev == b.st_dev && a.st_ino == b.st_ino;
    free(own);
    return same;
}

static bool find_mesh(Input *input, const Options *options, const Folder *folder) {
    const MeshSpec *mesh = &input->spec->mesh;
    if (mesh->source != MESH_FROM_GEOMETRY) {
        const char *name = mesh->source == MESH_FROM_FILE ? mesh->file : JOB_MESH;
        input->mesh_path = path_beside(options->spec_path, name);
        return true;
    }
    // The folder's mesh serves only if it is known to be of this geometry.
    if (options->resume && folder_has(folder, JOB_MESH) &&
        (input->has_checkpoint || is_folders_spec(options->spec_path, folder))) {
        input->mesh_path = job_path(folder->path, JOB_MESH);
        return true;
    }
    input->mesh_path = job_path(folder->path, "new-" JOB_MESH ".tmp");
    input->mesh_is_temporary = true;
    return geometry_write_mesh(mesh, input->mesh_path, &input->faults);
}

// FNV-1a, which is enough to catch a mistake.
static uint64_t hash_more(uint64_t hash, const void *bytes, size_t size) {
    for (size_t i = 0; i < size; i++)
        hash = (hash ^ ((const unsigned char *)bytes)[i]) * 0x100000001B3U;
    return hash;
}

// Takes the file in pieces. False if it cannot be read.
static bool hash_file(FILE *file, uint64_t *hash) {
    char piece[BUFSIZ];
    *hash = 0xCBF29CE484222325U;
    while (file && !feof(file) && !ferror(file))
        *hash = hash_more(*hash, piece, fread(piece, 1, sizeof piece, file));
    return file && !ferror(file);
}

// Of the file and of the numbering that we gave its nodes.
static char *mesh_fingerprint(const Input *input) {
    const Mesh *mesh = input->domain->mesh;
    uint64_t hash = hash_more(input->mesh_hash, mesh_cell(mesh, 0),
                              sizeof(int) * mesh_simplex(mesh)->node_count * mesh->cell_count);
    return memory_format("%016" PRIx64, hash);
}

static char *standalone_spec(const Spec *spec) {
    json_t *json = json_deep_copy(spec->json);
    if (spec->mesh.source == MESH_FROM_FILE)
        json_object_set_new(json_object_get(json, "mesh"), "file", json_string(JOB_MESH));
    char *text = json_text_indented(json);
    json_decref(json);
    return text;
}

// A new job is refused such a mesh, so a stored one has not been told.
static void warn_of_stored_mesh(Input *input) {
    const Warnings *all = &input->domain->warnings;
    for (size_t i = 0; i < all->count; i++)
        if (strcmp(all->items[i].code, "mesh_not_joined") == 0)
            warnings_add(&input->warnings, all->items[i].code, "%s", all->items[i].message);
}

// The ranks may be spread over machines like this one: one on each, unless the launcher says more.
static void check_memory(Input *input) {
    const char *count = getenv("OMPI_COMM_WORLD_LOCAL_SIZE");
    long ranks = runtime_rank_count(), here = count ? PetscMax(strtol(count, NULL, 10), 1) : 1;
    MachineMemory machine = footprint_machine();
    footprint_check(job_footprint(input->spec, input->domain, (int)ranks),
                    (machine.bytes + machine.swap_bytes) * ranks / here,
                    ranks == here ? "of this machine" : "of its machines", &input->faults);
}

static void load_mesh(Input *input, const Options *options, const Folder *folder) {
    if (find_mesh(input, options, folder))
        input->domain = (input->has_checkpoint ? domain_resume : domain_create)(
            input->spec, input->mesh_path, &input->faults);
    if (!input->domain)
        return;
    check_memory(input);
    if (input->has_checkpoint)
        warn_of_stored_mesh(input);
    input->mesh_file = fopen(input->mesh_path, "re");
    if (hash_file(input->mesh_file, &input->mesh_hash))
        input->origin.mesh = mesh_fingerprint(input);
    else
        diagnostics_add(&input->faults, "/mesh", "cannot read %s: %s", input->mesh_path,
                        strerror(errno));
}

static void continue_spec(Input *input, const json_t *written, const Folder *folder,
                          CheckpointOrigin *earlier, Failure *failure) {
    Spec *wanted = input->spec;
    bool readable = checkpoint_read_origin(folder, earlier, failure);
    input->spec =
        readable ? sequel_spec(wanted, written, earlier, &input->warnings, &input->faults) : NULL;
    spec_free(wanted);
}

void input_load(Input *input, const Options *options, const Folder *folder, Failure *failure) {
    CheckpointOrigin earlier = {0};
    input->has_checkpoint = options->resume && folder_has(folder, JOB_CHECKPOINT);
    json_t *written = read_json(options->spec_path, &input->faults);
    input->spec = written ? spec_parse_file(written, options->spec_path, &input->faults) : NULL;
    if (input->spec && input->has_checkpoint)
        continue_spec(input, written, folder, &earlier, failure);
    json_decref(written);
    if (input->spec)
        load_mesh(input, options, folder);
    if (input->origin.mesh && earlier.mesh && strcmp(input->origin.mesh, earlier.mesh) != 0)
        diagnostics_add(&input->faults, "/mesh",
                        "%s is not the mesh that the checkpoint belongs to; resume with "
                        "%s/" JOB_SPEC ", or run without --resume to start again",
                        input->mesh_path, folder->path);
    checkpoint_origin_clear(&earlier);
    if (input->domain && input->faults.count == 0)
        input->origin.spec = standalone_spec(input->spec);
}

PetscErrorCode input_share(Input *input, bool *accepted, Failure *failure) {
    char *text = input->origin.spec; // NULL if the input was refused
    PetscCall(runtime_share_text(&text));
    *accepted = false;
    if (!text)
        return 0;
    PetscCallMPI(MPI_Bcast(&input->has_checkpoint, 1, MPI_C_BOOL, 0, PETSC_COMM_WORLD));
    if (runtime_rank() != 0) {
        json_t *json = decode(text, strlen(text), &input->faults);
        input->spec = parse_spec(json, &input->faults);
        json_decref(json);
        free(text);
    }
    int own = input->spec ? -1 : runtime_rank(), failed = -1;
    PetscCallMPI(MPI_Allreduce(&own, &failed, 1, MPI_INT, MPI_MAX, PETSC_COMM_WORLD));
    *accepted = failed < 0;
    if (!*accepted)
        failure_set(failure, FAILURE_FATAL, "bad_input",
                    "Rank %d refuses the spec that rank 0 has accepted. All ranks must run the "
                    "same release of Rubato.",
                    failed);
    return 0;
}

typedef enum { FILE_ABSENT, FILE_SAME, FILE_OTHER } FileState;

static FileState mesh_state(const Input *input, const Folder *folder) {
    if (!folder_has(folder, JOB_MESH))
        return FILE_ABSENT;
    char *path = job_path(folder->path, JOB_MESH);
    FILE *file = fopen(path, "re");
    uint64_t hash = 0;
    bool same = hash_file(file, &hash) && hash == input->mesh_hash;
    if (file)
        fclose(file);
    free(path);
    return same ? FILE_SAME : FILE_OTHER;
}

// Layout does not count, so the file that the daemon wrote, and may be rewriting, is left alone.
static FileState spec_state(const Input *input, const Folder *folder) {
    if (!folder_has(folder, JOB_SPEC))
        return FILE_ABSENT;
    json_t *present = json_text_read(folder->path, JOB_SPEC);
    char *text = json_text_indented(present);
    bool same = strcmp(text, input->origin.spec) == 0;
    free(text);
    json_decref(present);
    return same ? FILE_SAME : FILE_OTHER;
}

void input_install(Input *input, bool resume, Folder *folder) {
    if (!folder_writable(folder))
        return;
    FileState mesh = mesh_state(input, folder), spec = spec_state(input, folder);
    // In a folder with no results, a spec.json or mesh.msh is the user's own, and worth keeping.
    if (previous_has_results(folder) ? !resume : mesh == FILE_OTHER || spec == FILE_OTHER)
        previous_set_aside(folder);
    if (!resume) {
        folder_remove(folder, JOB_EVENTS);
        folder_remove(folder, JOB_STOP);
    }
    folder_remove(folder, JOB_STATUS);
    if (mesh != FILE_SAME)
        folder_copy(folder, JOB_MESH, fileno(input->mesh_file));
    if (spec != FILE_SAME)
        folder_replace(folder, JOB_SPEC, input->origin.spec, strlen(input->origin.spec));
    fclose(input->mesh_file);
    input->mesh_file = NULL;
    if (input->mesh_is_temporary)
        unlink(input->mesh_path);
}

void input_release(Input *input) {
    if (input->mesh_is_temporary)
        unlink(input->mesh_path);
    domain_free(input->domain);
    if (input->spec)
        spec_free(input->spec);
    diagnostics_clear(&input->faults);
    warnings_clear(&input->warnings);
    checkpoint_origin_clear(&input->origin);
    free(input->mesh_path);
    if (input->mesh_file)
        fclose(input->mesh_file);
    *input = (Input){0};
}
