#include "solver/output/checkpoint.h"

#include "proto/job/folder.h"
#include "solver/output/nodal_file.h"

static bool read_number(const ArrayFile *file, const char *name, double *value) {
    StoredArray array = array_open(file, name, VALUES_FLOAT64);
    array_take(&array, 1, value);
    return array_close(&array);
}

static void report_damage(Failure *failure, const char *part) {
    failure_set(failure, FAILURE_FATAL, "bad_checkpoint",
                JOB_CHECKPOINT " is damaged: cannot read its \"%s\". Run the job again from the "
                               "start, without --resume.",
                part);
}

bool checkpoint_read_origin(const Folder *folder, CheckpointOrigin *origin, Failure *failure) {
    ArrayFile file = array_file_open(folder, JOB_CHECKPOINT);
    double format = 0;
    size_t length = 0;
    *origin = (CheckpointOrigin){.spec = array_read(&file, "spec", VALUES_BYTE, &length),
                                 .mesh = array_read(&file, "mesh", VALUES_BYTE, &length)};
    if (!read_number(&file, "format", &format))
        report_damage(failure, "format");
    else if (format > CHECKPOINT_FORMAT)
        failure_set(failure, FAILURE_FATAL, "bad_checkpoint",
                    JOB_CHECKPOINT " has format %g, which is newer than this version's %d. Resume "
                                   "it with the newer Rubato that wrote it.",
                    format, CHECKPOINT_FORMAT);
    else if (!origin->spec || !origin->mesh)
        report_damage(failure, origin->spec ? "mesh" : "spec");
    else if (!read_number(&file, "t", &origin->t))
        report_damage(failure, "t");
    else
        origin->format = (int)format;
    array_file_close(&file, FILE_DROPPED);
    return !failure_occurred(failure);
}

void checkpoint_origin_clear(CheckpointOrigin *origin) {
    free(origin->spec);
    free(origin->mesh);
    *origin = (CheckpointOrigin){0};
}

typedef struct {
    char text[128];
} ItemPath;

static ItemPath item_path(const Checkpoint *checkpoint, const char *name) {
    ItemPath path;
    snprintf(path.text, sizeof path.text, "%s/%s", checkpoint->group, name);
    return path;
}

static bool has_item(void *context, const char *name) {
    const Checkpoint *checkpoint = context;
    char *line = memory_format("\n%s\n", item_path(checkpoint, name).text);
    bool listed = checkpoint->items && strstr(checkpoint->items, line);
    free(line);
    MPI_Bcast(&listed, 1, MPI_C_BOOL, 0, checkpoint->comm);
    return listed;
}

static StoredArray begin_item(Checkpoint *checkpoint, const char *name, size_t count) {
    ItemPath path = item_path(checkpoint, name);
    char *longer = memory_format("%s%s\n", checkpoint->items, path.text);
    free(checkpoint->items);
    checkpoint->items = longer;
    return array_begin(&checkpoint->file, path.text, VALUES_FLOAT64, count, 1);
}

static StoredArray open_item(const Checkpoint *checkpoint, const char *name) {
    return array_open(&checkpoint->file, item_path(checkpoint, name).text, VALUES_FLOAT64);
}

// Every rank learns what rank 0 has found of a part.
static PetscErrorCode require(Checkpoint *checkpoint, bool sound, const char *part) {
    PetscCallMPI(MPI_Bcast(&sound, 1, MPI_C_BOOL, 0, checkpoint->comm));
    if (sound)
        return 0;
    report_damage(checkpoint->failure, part);
    return PETSC_ERR_FILE_READ;
}

static PetscErrorCode close_item(Checkpoint *checkpoint, const char *name, StoredArray *array) {
    return require(checkpoint, array_close(array), item_path(checkpoint, name).text);
}

// Without the list, no item can be told from one that is lost.
static PetscErrorCode find_item(Checkpoint *checkpoint, const char *name, bool *found) {
    *found = has_item(checkpoint, name);
    return *found ? 0 : require(checkpoint, checkpoint->items != NULL, "items");
}

static PetscErrorCode save_numbers(void *context, const char *name, double *values, int count) {
    Checkpoint *checkpoint = context;
    if (count == 0)
        return 0;
    StoredArray array = begin_item(checkpoint, name, (size_t)count);
    array_append(&array, (size_t)count, values);
    array_end(&checkpoint->file, &array);
    return 0;
}

static PetscErrorCode load_numbers(void *context, const char *name, double *values, int count) {
    Checkpoint *checkpoint = context;
    bool found = false;
    PetscCall(find_item(checkpoint, name, &found));
    if (!found)
        return 0;
    StoredArray array = open_item(checkpoint, name);
    array_take(&array, (size_t)count, values);
    PetscCall(close_item(checkpoint, name, &array));
    PetscCallMPI(MPI_Bcast(values, count, MPI_DOUBLE, 0, checkpoint->comm));
    return 0;
}

static PetscErrorCode save_nodal(void *context, const char *name, double *values, int columns) {
    Checkpoint *checkpoint = context;
    const Rows *nodes = &checkpoint->space->nodes;
    StoredArray array = begin_item(checkpoint, name, (size_t)nodes->total * columns);
    PetscCall(array_append_rows(&array, nodes, columns, values));
    array_end(&checkpoint->file, &array);
    return 0;
}

static PetscErrorCode load_nodal(void *context, const char *name, double *values, int columns) {
    Checkpoint *checkpoint = context;
    const Space *space = checkpoint->space;
    bool found = false;
    PetscCall(find_item(checkpoint, name, &found));
    if (!found)
        return 0;
    StoredArray array = open_item(checkpoint, name);
    PetscCall(PetscArrayzero(values, (size_t)space->mesh->node_count * columns));
    PetscCall(array_take_rows(&array, &space->nodes, columns, values));
    PetscCall(close_item(checkpoint, name, &array));
    return space_sum_at_nodes(space, columns, values);
}

static Rows rows_of_field(const Space *space, Field field) {
    Rows rows = space->nodes;
    if (field == FIELD_PRESSURE)
        rows.total = space->domain->whole.vertex_count;
    return rows;
}

static size_t state_size(const Space *space) {
    size_t size = space->own_size;
    for (int field = 0; field < spec_field_count(space->spec); field++)
        size += (size_t)rows_of_field(space, field).total * space_components(space, field);
    return size;
}

static PetscErrorCode save_field(const Space *space, Field field, const double *state,
                                 StoredArray *array) {
    Rows rows = rows_of_field(space, field);
    int columns = space_components(space, field);
    double *nodal = space_field_at_nodes(space, state, field, columns);
    PetscErrorCode error = array_append_rows(array, &rows, columns, nodal);
    free(nodal);
    return error;
}

static PetscErrorCode load_field(const Space *space, Field field, double *state,
                                 StoredArray *array) {
    Rows rows = rows_of_field(space, field);
    int columns = space_components(space, field);
    double *nodal = memory_array(space->mesh->node_count, columns * sizeof *nodal);
    PetscErrorCode error = array_take_rows(array, &rows, columns, nodal);
    for (int node = 0; node < space->mesh->node_count; node++)
        if (space_owns(space, space->index[field][node]))
            memcpy(state + space->index[field][node], nodal + (size_t)node * columns,
                   columns * sizeof *nodal);
    free(nodal);
    return error;
}

// Rank 0 has both the file and the boundaries' own unknowns.
static PetscErrorCode save_vector(void *context, const char *name, Vec vector) {
    Checkpoint *checkpoint = context;
    const Space *space = checkpoint->space;
    StoredArray array = begin_item(checkpoint, name, state_size(space));
    const double *state;
    PetscCall(space_read(space, vector, &state));
    for (int field = 0; field < spec_field_count(space->spec); field++)
        PetscCall(save_field(space, field, state, &array));
    array_append(&array, space->own_size, state + space->own_index);
    array_end(&checkpoint->file, &array);
    return space_end_read(vector, &state);
}

static PetscErrorCode load_vector(void *context, const char *name, Vec vector) {
    Checkpoint *checkpoint = context;
    const Space *space = checkpoint->space;
    bool found = false;
    PetscCall(find_item(checkpoint, name, &found));
    if (!found)
        return 0;
    StoredArray array = open_item(checkpoint, name);
    double *state;
    PetscCall(VecGetArray(vector, &state));
    for (int field = 0; field < spec_field_count(space->spec); field++)
        PetscCall(load_field(space, field, state, &array));
    array_take(&array, space->own_size, state + space->own_index);
    PetscCall(VecRestoreArray(vector, &state));
    return close_item(checkpoint, name, &array);
}

void checkpoint_begin_saving(Checkpoint *checkpoint, MPI_Comm comm, Model *model, Folder *folder,
                             const CheckpointOrigin *origin) {
    *checkpoint = (Checkpoint){.comm = comm,
                               .space = model_space(model),
                               .archive = {.context = checkpoint,
                                           .numbers = save_numbers,
                                           .vector = save_vector,
                                           .nodal = save_nodal},
                               .file = array_file_create(folder, JOB_CHECKPOINT, true),
                               .items = memory_text("\n")};
    if (!folder->claimed)
        return;
    ArrayFile *file = &checkpoint->file;
    array_add(file, "format", VALUES_INT32, 1, &(int32_t){CHECKPOINT_FORMAT});
    array_add(file, "t", VALUES_FLOAT64, 1, &origin->t);
    array_add(file, "spec", VALUES_BYTE, strlen(origin->spec), origin->spec);
    array_add(file, "mesh", VALUES_BYTE, strlen(origin->mesh), origin->mesh);
}

void checkpoint_begin_loading(Checkpoint *checkpoint, MPI_Comm comm, Model *model, Folder *folder,
                              Failure *failure) {
    *checkpoint = (Checkpoint){.comm = comm,
                               .space = model_space(model),
                               .archive = {.context = checkpoint,
                                           .loading = true,
                                           .numbers = load_numbers,
                                           .vector = load_vector,
                                           .nodal = load_nodal,
                                           .has = has_item},
                               .file = array_file_open(folder, JOB_CHECKPOINT),
                               .failure = failure};
    double format = CHECKPOINT_FORMAT;
    checkpoint->items = array_read(&checkpoint->file, "items", VALUES_BYTE, &(size_t){0});
    read_number(&checkpoint->file, "format", &format);
    MPI_Bcast(&format, 1, MPI_DOUBLE, 0, comm);
    checkpoint->archive.with_background = format == 1;
}

const Archive *checkpoint_group(Checkpoint *checkpoint, const char *group) {
    checkpoint->group = group;
    return &checkpoint->archive;
}

void checkpoint_end(Checkpoint *checkpoint, bool complete) {
    bool saves = complete && !checkpoint->archive.loading;
    if (saves)
        array_add(&checkpoint->file, "items", VALUES_BYTE, strlen(checkpoint->items),
                  checkpoint->items);
    array_file_close(&checkpoint->file, saves ? FILE_REPLACED : FILE_DROPPED);
    free(checkpoint->items);
}
