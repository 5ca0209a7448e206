#include "solver/output/checkpoint.h"

#include "proto/job/folder.h"

static Image open_file(const Folder *folder) {
    char *path = job_path(folder->path, JOB_CHECKPOINT);
    Image image = image_open(path);
    free(path);
    return image;
}

static bool read_numbers(const Image *image, const char *name, double *values, size_t count) {
    size_t found = 0;
    double *stored = image_read(image, name, IMAGE_FLOAT64, &found);
    bool fits = stored && found == count;
    if (fits)
        memcpy(values, stored, count * sizeof *values);
    free(stored);
    return fits;
}

static void report_damage(Failure *failure, const char *part) {
    failure_set(failure, FAILURE_FATAL, "bad_checkpoint",
                JOB_CHECKPOINT " is damaged: cannot read its \"%s\". Run the job again from the "
                               "start, without --resume.",
                part);
}

bool checkpoint_read_origin(const Folder *folder, CheckpointOrigin *origin, Failure *failure) {
    Image image = open_file(folder);
    double format = 0;
    size_t length = 0;
    *origin = (CheckpointOrigin){.spec = image_read(&image, "spec", IMAGE_BYTE, &length),
                                 .mesh = image_read(&image, "mesh", IMAGE_BYTE, &length)};
    if (!read_numbers(&image, "format", &format, 1))
        report_damage(failure, "format");
    else if (format > CHECKPOINT_FORMAT)
        failure_set(failure, FAILURE_FATAL, "bad_checkpoint",
                    JOB_CHECKPOINT " has format %g, which is newer than this version's %d. Resume "
                                   "it with the newer Rubato that wrote it.",
                    format, CHECKPOINT_FORMAT);
    else if (!origin->spec || !origin->mesh)
        report_damage(failure, origin->spec ? "mesh" : "spec");
    else if (!read_numbers(&image, "t", &origin->t, 1))
        report_damage(failure, "t");
    else
        origin->format = (int)format;
    image_finish(&image, NULL, NULL, NULL);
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

static void save_item(Checkpoint *checkpoint, const char *name, const double *values,
                      size_t count) {
    if (!checkpoint->folder->claimed)
        return;
    ItemPath path = item_path(checkpoint, name);
    image_add(&checkpoint->image, path.text, IMAGE_FLOAT64, count, 1, values);
    char *longer = memory_format("%s%s\n", checkpoint->items, path.text);
    free(checkpoint->items);
    checkpoint->items = longer;
}

typedef enum { ITEM_READ, ITEM_UNKNOWN, ITEM_DAMAGED } ItemState;

static ItemState read_item(const Checkpoint *checkpoint, const char *path, double *values,
                           size_t count) {
    if (!checkpoint->items)
        return ITEM_DAMAGED;
    char *line = memory_format("\n%s\n", path);
    bool listed = strstr(checkpoint->items, line) != NULL;
    free(line);
    if (!listed)
        return ITEM_UNKNOWN;
    return read_numbers(&checkpoint->image, path, values, count) ? ITEM_READ : ITEM_DAMAGED;
}

// Only rank 0 gets the values, but all learn whether they were `found`.
static PetscErrorCode load_item(Checkpoint *checkpoint, const char *name, double *values,
                                size_t count, bool *found) {
    ItemPath path = item_path(checkpoint, name);
    int state = (int)read_item(checkpoint, path.text, values, count);
    PetscCallMPI(MPI_Bcast(&state, 1, MPI_INT, 0, checkpoint->comm));
    *found = state == ITEM_READ;
    if (state != ITEM_DAMAGED)
        return 0;
    report_damage(checkpoint->failure, checkpoint->items ? path.text : "items");
    return PETSC_ERR_FILE_READ;
}

static PetscErrorCode save_numbers(void *context, const char *name, double *values, int count) {
    if (count > 0)
        save_item(context, name, values, (size_t)count);
    return 0;
}

static PetscErrorCode load_numbers(void *context, const char *name, double *values, int count) {
    Checkpoint *checkpoint = context;
    bool found = false;
    PetscCall(load_item(checkpoint, name, values, (size_t)count, &found));
    if (found)
        PetscCallMPI(MPI_Bcast(values, count, MPI_DOUBLE, 0, checkpoint->comm));
    return 0;
}

static PetscErrorCode save_vector(void *context, const char *name, Vec vector) {
    Checkpoint *checkpoint = context;
    PetscCall(model_gather(checkpoint->model, vector, checkpoint->values));
    save_item(checkpoint, name, checkpoint->values, model_mesh_order(checkpoint->model).size);
    return 0;
}

static PetscErrorCode load_vector(void *context, const char *name, Vec vector) {
    Checkpoint *checkpoint = context;
    size_t size = model_mesh_order(checkpoint->model).size;
    bool found = false;
    PetscCall(load_item(checkpoint, name, checkpoint->values, size, &found));
    return found ? model_scatter(checkpoint->model, checkpoint->values, vector) : 0;
}

static void begin(Checkpoint *checkpoint, MPI_Comm comm, Model *model, Folder *folder) {
    *checkpoint = (Checkpoint){
        .comm = comm,
        .model = model,
        .folder = folder,
        .values = memory_array(folder->claimed ? model_mesh_order(model).size : 0, sizeof(double)),
    };
}

void checkpoint_begin_saving(Checkpoint *checkpoint, MPI_Comm comm, Model *model, Folder *folder,
                             const CheckpointOrigin *origin) {
    begin(checkpoint, comm, model, folder);
    checkpoint->archive =
        (Archive){.context = checkpoint, .numbers = save_numbers, .vector = save_vector};
    if (!folder->claimed)
        return;
    checkpoint->items = memory_text("\n");
    Image *image = &checkpoint->image;
    *image = image_create(true);
    image_add(image, "format", IMAGE_INT32, 1, 1, &(int32_t){CHECKPOINT_FORMAT});
    image_add(image, "t", IMAGE_FLOAT64, 1, 1, &origin->t);
    image_add(image, "spec", IMAGE_BYTE, strlen(origin->spec), 1, origin->spec);
    image_add(image, "mesh", IMAGE_BYTE, strlen(origin->mesh), 1, origin->mesh);
}

void checkpoint_begin_loading(Checkpoint *checkpoint, MPI_Comm comm, Model *model, Folder *folder,
                              Failure *failure) {
    begin(checkpoint, comm, model, folder);
    checkpoint->archive = (Archive){
        .context = checkpoint, .loading = true, .numbers = load_numbers, .vector = load_vector};
    checkpoint->failure = failure;
    double format = CHECKPOINT_FORMAT;
    if (folder->claimed) {
        size_t length = 0;
        checkpoint->image = open_file(folder);
        checkpoint->items = image_read(&checkpoint->image, "items", IMAGE_BYTE, &length);
        read_numbers(&checkpoint->image, "format", &format, 1);
    }
    MPI_Bcast(&format, 1, MPI_DOUBLE, 0, comm);
    checkpoint->archive.with_background = format == 1;
}

const Archive *checkpoint_group(Checkpoint *checkpoint, const char *group) {
    checkpoint->group = group;
    return &checkpoint->archive;
}

void checkpoint_end(Checkpoint *checkpoint, bool complete) {
    bool saves = complete && !checkpoint->archive.loading;
    Image *image = &checkpoint->image;
    if (checkpoint->folder->claimed) {
        if (saves)
            image_add(image, "items", IMAGE_BYTE, strlen(checkpoint->items), 1, checkpoint->items);
        image_finish(image, saves ? folder_replace : NULL, checkpoint->folder, JOB_CHECKPOINT);
    }
    free(checkpoint->items);
    free(checkpoint->values);
}
