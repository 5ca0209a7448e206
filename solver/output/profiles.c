#include "solver/output/profiles.h"

#include <sys/stat.h>
#include <unistd.h>

#include "proto/base/csv_cell.h"
#include "proto/job/folder.h"
#include "solver/element/sample.h"
#include "solver/output/text.h"

// The fields at a point. Only doubles, so that the ranks can add them up.
typedef struct {
    Vector fields[FIELD_COUNT];
    double in_mesh, in_fluid; // 1 or 0
} Reading;

PetscErrorCode profiles_archive(Profiles *profiles, const Archive *archive) {
    return archive_number(archive, "profile_bytes", &profiles->size);
}

void profiles_open(Profiles *profiles) {
    Folder *folder = profiles->folder;
    if (!folder_writable(folder))
        return;
    char *path = job_path(folder->path, JOB_PROFILES);
    struct stat status;
    off_t size = (off_t)profiles->size;
    if (size > 0 && stat(path, &status) == 0 && status.st_size >= size)
        folder_check(folder, JOB_PROFILES, truncate(path, size) == 0);
    else
        profiles_rewind(profiles);
    free(path);
}

void profiles_rewind(Profiles *profiles) {
    profiles->size = 0;
    folder_remove(profiles->folder, JOB_PROFILES);
}

void profiles_sync(const Profiles *profiles) {
    if (profiles->size > 0)
        folder_sync(profiles->folder, JOB_PROFILES);
}

static Reading read_point(const Space *space, const ProfilePoint *point, const NodalArray *fields) {
    const Simplex *simplex = space->element.simplex;
    Basis basis = element_basis(simplex, point->reference);
    Reading reading = {.in_mesh = 1, .in_fluid = !space->domain->solid[point->cell]};
    for (int f = 0; f < spec_field_count(space->spec); f++)
        for (int a = 0; a < simplex->node_count; a++) {
            size_t node = mesh_cell(space->mesh, point->cell)[a];
            for (int k = 0; k < fields[f].columns; k++)
                reading.fields[f].at[k] +=
                    basis.quadratic[a] * fields[f].values[node * fields[f].columns + k];
        }
    return reading;
}

static void print_header(const Space *space, bool timed, const Text *text) {
    int dimension = space->element.dimension;
    fputs(timed ? "profile,t,distance" : "profile,distance", text->out);
    text_vector_titles(text, "", dimension);
    text_vector_titles(text, "velocity_", dimension);
    fputs(",pressure", text->out);
    if (space->spec->has_solid)
        text_vector_titles(text, "displacement_", dimension);
    fputc('\n', text->out);
}

static void print_reading(const Space *space, const Reading *reading, const Text *text) {
    static const Vector UNKNOWN = {{NAN, NAN, NAN}};
    for (int f = 0; f < spec_field_count(space->spec); f++) {
        bool known = (f == FIELD_PRESSURE ? reading->in_fluid : reading->in_mesh) > 0;
        text_cells(text, known ? reading->fields[f].at : UNKNOWN.at, space_components(space, f));
    }
}

// `t` is NULL for a mean.
static void print_rows(const Space *space, const double *t, const Reading *readings,
                       const Text *text) {
    const OutputSpec *output = &space->spec->output;
    const ProfilePoint *point = space->domain->profile_points;
    for (const ProfileSpec *line = output->profiles;
         line < output->profiles + output->profile_count; line++)
        for (int i = 0; i < line->point_count; i++, point++, readings++) {
            Vector along = vector_subtract(vector_at(point->position, 3), vector_at(line->from, 3));
            csv_cell_write(text->out, line->name);
            text_cells(text, t, t != NULL);
            text_cells(text, &(double){vector_length(along)}, 1);
            text_cells(text, point->position, space->element.dimension);
            print_reading(space, readings, text);
            fputc('\n', text->out);
        }
}

// Only rank 0 prints.
static PetscErrorCode print_profiles(const Profiles *profiles, const double *t,
                                     const NodalArray *fields, const Text *text) {
    const Space *space = profiles->space;
    const Domain *domain = space->domain;
    Reading *readings = memory_array(domain->profile_point_count, sizeof *readings);
    for (int i = 0; i < domain->profile_point_count; i++)
        if (space_holds(space, domain->profile_points[i].cell))
            readings[i] = read_point(space, &domain->profile_points[i], fields);
    int numbers = domain->profile_point_count * (int)(sizeof(Reading) / sizeof(double));
    PetscErrorCode error = space_sum(space, (double *)readings, numbers);
    if (!error && folder_writable(profiles->folder)) {
        if (!t || profiles->size == 0)
            print_header(space, t != NULL, text);
        print_rows(space, t, readings, text);
    }
    free(readings);
    return error;
}

PetscErrorCode profiles_append(Profiles *profiles, double t, const NodalArray fields[FIELD_COUNT]) {
    if (profiles->space->spec->output.profile_count == 0)
        return 0;
    Text text;
    text_begin(&text);
    PetscErrorCode error = print_profiles(profiles, &t, fields, &text);
    text_end(&text, folder_append, profiles->folder, JOB_PROFILES);
    profiles->size += (double)text.size;
    return error;
}

PetscErrorCode profiles_write_mean(const Profiles *profiles, const NodalArray fields[FIELD_COUNT]) {
    if (profiles->space->spec->output.profile_count == 0) {
        folder_remove(profiles->folder, JOB_MEAN_PROFILES); // those of an earlier average
        return 0;
    }
    Text text;
    text_begin(&text);
    PetscErrorCode error = print_profiles(profiles, NULL, fields, &text);
    text_end(&text, folder_replace, profiles->folder, JOB_MEAN_PROFILES);
    return error;
}
