// Each step is integrated by itself, with Gauss's two points on its own polynomial. So nothing but
// the sums passes from step to step, and a jump in the data between two steps does no harm.
#include "solver/run/average.h"

#include "proto/base/memory.h"

static const double ROUNDING = 1e-12;                   // of a time
static const double GAUSS_OFFSET = 0.28867513459481287; // 1/√12, of the interval

static PetscErrorCode restart(Average *average, Window window) {
    average->window = window;
    average->reached = average->duration = 0;
    PetscCall(PetscArrayzero(average->sums, average->walls->node_count));
    return VecZeroEntries(average->state);
}

PetscErrorCode average_create(const Spec *spec, Model *model, Average *average) {
    *average = (Average){.spec = spec, .model = model, .walls = &model_wall_shear(model)->walls};
    if (!spec_has_average(spec))
        return 0;
    average->sums = memory_array(average->walls->node_count, sizeof(ShearSums));
    PetscCall(VecDuplicate(model_system(model)->layout, &average->state));
    return average_rewind(average);
}

PetscErrorCode average_release(Average *average) {
    free(average->sums);
    return VecDestroy(&average->state);
}

PetscErrorCode average_rewind(Average *average) {
    return average->state ? restart(average, average->spec->output.average) : 0;
}

static PetscErrorCode archive_sums(Average *average, const Archive *archive) {
    const WallMesh *walls = average->walls;
    ShearSums *rows = memory_array(walls->space->mesh->node_count, sizeof *rows);
    for (int i = 0; i < walls->node_count; i++)
        rows[walls->nodes[i]] = average->sums[i];
    PetscErrorCode error =
        archive_nodal(archive, "shear_sums", (double *)rows, sizeof(ShearSums) / sizeof(double));
    for (int i = 0; i < walls->node_count; i++)
        average->sums[i] = rows[walls->nodes[i]];
    free(rows);
    return error;
}

PetscErrorCode average_archive(Average *average, const Archive *archive) {
    if (!average->state)
        return 0;
    PetscCall(archive_number(archive, "average_from", &average->window.from));
    PetscCall(archive_number(archive, "average_to", &average->window.to));
    PetscCall(archive_number(archive, "average_reached", &average->reached));
    PetscCall(archive_number(archive, "average_duration", &average->duration));
    if (average->duration > 0) {
        PetscCall(archive_vector(archive, "state_sum", average->state));
        PetscCall(archive_sums(average, archive));
    }
    // A resumed job may ask for another window, as far as output_check_sequel() lets it.
    Window wanted = average->spec->output.average;
    if (!window_exists(wanted))
        return 0;
    average->window.to = wanted.to;
    return wanted.from == average->window.from ? 0 : restart(average, wanted);
}

static PetscErrorCode add_instant(Average *average, Instant *instant, LastStep step, double t,
                                  double weight) {
    PetscCall(instant_find(instant, step, t));
    average->duration += weight;
    for (int i = 0; i < average->walls->node_count; i++) {
        ShearSums *sums = &average->sums[i];
        sums->shear = vector_add_scaled(sums->shear, weight, instant->shear[i]);
        sums->magnitude += weight * vector_length(instant->shear[i]);
    }
    return VecAXPY(average->state, weight, instant->state);
}

static Window cycle_about(const TimeSpec *time, double t) {
    int cycles = (int)(t / time->period);
    return (Window){time_after_cycles(time, cycles), time_after_cycles(time, cycles + 1)};
}

PetscErrorCode average_add_step(Average *average, Instant *instant, LastStep step, double now,
                                bool *completes) {
    const TimeSpec *time = &average->spec->time;
    *completes = time->steady;
    if (time->steady) {
        PetscCall(restart(average, (Window){now, now}));
        average->reached = now;
        return add_instant(average, instant, step, now, 1);
    }
    Window window = time->period > 0 ? cycle_about(time, now - step.dt / 2) : average->window;
    if (window.to != average->window.to)
        PetscCall(restart(average, window));
    double from = fmax(window.from, now - step.dt), to = fmin(window.to, now);
    if (to <= from || average_is_complete(average))
        return 0;
    for (int sign = -1; sign <= 1; sign += 2)
        PetscCall(add_instant(average, instant, step,
                              from + (0.5 + sign * GAUSS_OFFSET) * (to - from), (to - from) / 2));
    average->reached = to;
    *completes = average_is_complete(average);
    return 0;
}

bool average_is_complete(const Average *average) {
    return average->duration > 0 && average->reached >= average->window.to * (1 - ROUNDING);
}

static void fill_wall_arrays(const Average *average, NodalArray means[MEAN_ARRAY_COUNT]) {
    const WallMesh *walls = average->walls;
    for (int which = MEAN_SHEAR; which < MEAN_ARRAY_COUNT; which++)
        means[which].values =
            memory_array(walls->space->mesh->node_count, means[which].columns * sizeof(double));
    for (int i = 0; i < walls->node_count; i++) {
        size_t node = walls->nodes[i];
        Vector mean = vector_scale(1 / average->duration, average->sums[i].shear);
        double tawss = average->sums[i].magnitude / average->duration, net = vector_length(mean);
        vector_store(mean, means[MEAN_SHEAR].values + MAX_DIMENSION * node, MAX_DIMENSION);
        means[MEAN_TAWSS].values[node] = tawss;
        means[MEAN_OSI].values[node] = net < tawss * (1 - ROUNDING) ? (1 - net / tawss) / 2 : 0;
        means[MEAN_RRT].values[node] = net > 0 ? 1 / net : INFINITY;
    }
}

PetscErrorCode average_arrays(const Average *average, NodalArray means[MEAN_ARRAY_COUNT]) {
    NodalArray fields[FIELD_COUNT] = {0};
    Vec mean;
    PetscCall(VecDuplicate(average->state, &mean));
    PetscCall(VecAXPBY(mean, 1 / average->duration, 0, average->state));
    double middle = (average->window.from + average->window.to) / 2;
    PetscCall(model_arrays(average->model, middle, mean, fields));
    for (int which = 0; which < MEAN_ARRAY_COUNT; which++) {
        means[which] = mean_array(which);
        means[which].values = which < FIELD_COUNT ? fields[which].values : NULL;
    }
    if (average->walls->present)
        fill_wall_arrays(average, means);
    return VecDestroy(&mean);
}
