#include "solver/run/field_report.h"

#include "proto/job/folder.h"
#include "solver/output/wall_table.h"

static const NodalArray WALL_SHEAR = {"wall_shear", MAX_DIMENSION, NULL};

static const WallMesh *walls_of(const FieldReport *report) {
    return &report->instant.gauge->walls;
}

static Folder *folder_of(const FieldReport *report) {
    return &report->snapshots.journal->folder;
}

static void free_arrays(NodalArray *arrays, int count) {
    for (int i = 0; i < count; i++)
        free(arrays[i].values);
}

PetscErrorCode field_report_create(const Spec *spec, Model *model, Journal *journal,
                                   FieldReport *report) {
    const Space *space = model_space(model);
    *report = (FieldReport){
        .snapshots = {.spec = spec, .domain = space->domain, .model = model, .journal = journal},
        .profiles = {.space = space, .folder = &journal->folder}};
    snapshots_declare(&report->snapshots, WALL_SHEAR.name, WALL_SHEAR.columns);
    PetscCall(instant_create(model, &report->instant));
    return average_create(spec, model, &report->average);
}

PetscErrorCode field_report_release(FieldReport *report) {
    snapshots_close(&report->snapshots);
    json_decref(report->walls);
    PetscCall(average_release(&report->average));
    return instant_release(&report->instant);
}

PetscErrorCode field_report_archive(FieldReport *report, const Archive *archive) {
    PetscCall(profiles_archive(&report->profiles, archive));
    return average_archive(&report->average, archive);
}

static NodalArray shear_array(const FieldReport *report) {
    const WallMesh *walls = walls_of(report);
    NodalArray array = WALL_SHEAR;
    if (walls->present)
        array.values = memory_array(walls->space->mesh->node_count, sizeof(Vector));
    for (int i = 0; i < walls->node_count && array.values; i++)
        vector_store(report->instant.shear[i],
                     array.values + (size_t)MAX_DIMENSION * walls->nodes[i], MAX_DIMENSION);
    return array;
}

static PetscErrorCode write_snapshot(FieldReport *report, LastStep step, double t) {
    PetscCall(instant_find(&report->instant, step, t));
    NodalArray arrays[FIELD_COUNT + 1] = {[FIELD_COUNT] = shear_array(report)};
    PetscErrorCode error = model_arrays(report->snapshots.model, t, report->instant.state, arrays);
    if (!error)
        error = profiles_append(&report->profiles, t, arrays);
    if (!error)
        error = snapshots_write(&report->snapshots, arrays);
    free_arrays(arrays, FIELD_COUNT + 1);
    return error;
}

// The last step may miss the end by round-off.
static double time_reached(const Stepper *stepper) {
    return stepper_finished(stepper) ? stepper_end(stepper) : stepper_time(stepper);
}

static PetscErrorCode write_snapshots(FieldReport *report, LastStep step) {
    for (double t; snapshots_due(&report->snapshots, time_reached(step.stepper), &t);)
        PetscCall(write_snapshot(report, step, t));
    return 0;
}

static PetscErrorCode write_means(FieldReport *report, const NodalArray *means) {
    json_decref(report->walls);
    report->walls = json_object();
    PetscCall(wall_table_write(walls_of(report), means, folder_of(report), report->walls));
    PetscCall(profiles_write_mean(&report->profiles, means));
    return snapshots_write_average(&report->snapshots, report->average.window, means);
}

static PetscErrorCode write_average(FieldReport *report) {
    NodalArray means[MEAN_ARRAY_COUNT];
    PetscCall(average_arrays(&report->average, means));
    PetscErrorCode error = write_means(report, means);
    free_arrays(means, MEAN_ARRAY_COUNT);
    return error;
}

static void remove_average(const FieldReport *report) {
    static const char *const names[] = {JOB_AVERAGE_FILES};
    for (size_t i = 0; i < PETSC_STATIC_ARRAY_LENGTH(names); i++)
        folder_remove(folder_of(report), names[i]);
}

PetscErrorCode field_report_open(FieldReport *report, Stepper *stepper, bool covered) {
    double t = stepper_time(stepper);
    PetscCall(snapshots_open(&report->snapshots, walls_of(report), covered ? t : -1));
    profiles_open(&report->profiles);
    if (!covered)
        remove_average(report);
    if (average_is_complete(&report->average))
        PetscCall(write_average(report));
    return write_snapshots(report, (LastStep){stepper, 0, t});
}

PetscErrorCode field_report_rewind(FieldReport *report, Stepper *stepper) {
    snapshots_rewind(&report->snapshots);
    profiles_rewind(&report->profiles);
    remove_average(report);
    PetscCall(average_rewind(&report->average));
    return write_snapshots(report, (LastStep){stepper, 0, 0});
}

PetscErrorCode field_report_step(FieldReport *report, LastStep step) {
    PetscCall(write_snapshots(report, step));
    bool completes = false;
    if (spec_has_average(report->snapshots.spec))
        PetscCall(average_add_step(&report->average, &report->instant, step,
                                   time_reached(step.stepper), &completes));
    return completes ? write_average(report) : 0;
}

void field_report_sync(FieldReport *report) {
    profiles_sync(&report->profiles);
    snapshots_sync(&report->snapshots);
}

Window field_report_summarize(const FieldReport *report, json_t *summary) {
    if (!average_is_complete(&report->average))
        return (Window){0};
    Window window = report->average.window;
    json_object_set_new(
        summary, "average",
        json_pack("{sf sf sO}", "from", window.from, "to", window.to, "walls", report->walls));
    return window;
}
