#include "solver/stepper/yardstick.h"

#include <math.h>

#include "solver/stepper/background.h"

// Shares of the size that the other fields would give a field.
static const double PRESSURE_FLOOR = 1e-6, VELOCITY_FLOOR = 1e-8, DISPLACEMENT_FLOOR = 1e-12;
static const double LEVEL_FLOOR = 1e-9; // of the pressure's norm about zero
// The background is never solved for, so it brings this much less round-off than the rest.
static const double BACKGROUND_WEIGHT = 1e-3;
static const double AT_REST = 1e-3; // of the later pressure

// The sums of 1, p - offset and its square, with the lumped mass.
static PetscErrorCode sum_pressure(const System *system, Vec state, double offset, double sums[3]) {
    const double *weights, *values;
    PetscCall(PetscArrayzero(sums, 3));
    PetscCall(VecGetArrayRead(system->weights, &weights));
    PetscCall(VecGetArrayRead(state, &values));
    const PetscInt *range = &system->field_start[FIELD_PRESSURE];
    for (PetscInt i = range[0]; i < range[1]; i++) {
        double mass = weights[i] * weights[i], value = values[i] - offset;
        sums[0] += mass;
        sums[1] += mass * value;
        sums[2] += mass * value * value;
    }
    PetscCall(VecRestoreArrayRead(state, &values));
    PetscCall(VecRestoreArrayRead(system->weights, &weights));
    PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, sums, 3, MPI_DOUBLE, MPI_SUM,
                               PetscObjectComm((PetscObject)state)));
    return 0;
}

PetscErrorCode yardstick_create(const System *system, Units units, Yardstick *yardstick) {
    double sums[3];
    PetscCall(sum_pressure(system, system->weights, 0, sums));
    *yardstick = (Yardstick){system, units, .root_volume = sums[0] > 0 ? sqrt(sums[0]) : 1};
    return 0;
}

static PetscErrorCode measure_level(const Yardstick *yardstick, Vec state, Level *level) {
    double sums[3];
    PetscCall(sum_pressure(yardstick->system, state, 0, sums));
    level->mean = sums[1] / PetscSqr(yardstick->root_volume);
    PetscCall(sum_pressure(yardstick->system, state, level->mean, sums));
    level->spread = sqrt(sums[2]);
    return 0;
}

static double distance(const Yardstick *yardstick, const PressureRecord *record, Level level) {
    return hypot(level.spread, yardstick->root_volume * (level.mean - record->mean));
}

static void record_level(const Yardstick *yardstick, PressureRecord *record, double dt,
                         Level level) {
    Level *extremes = record->extremes;
    record->elapsed += dt;
    bool first = yardstick->count == 0;
    if (!first && dt > 0)
        record->mean +=
            ((record->last.mean + level.mean) / 2 - record->mean) * dt / record->elapsed;
    else if (first)
        record->mean = level.mean;
    record->last = level;
    if (first || level.spread > extremes[LEVEL_WIDEST].spread)
        extremes[LEVEL_WIDEST] = level;
    if (first || level.mean > extremes[LEVEL_HIGHEST].mean)
        extremes[LEVEL_HIGHEST] = level;
    if (first || level.mean < extremes[LEVEL_LOWEST].mean)
        extremes[LEVEL_LOWEST] = level;
    if (first ||
        distance(yardstick, record, level) > distance(yardstick, record, extremes[LEVEL_FARTHEST]))
        extremes[LEVEL_FARTHEST] = level;
}

static double farthest(const Yardstick *yardstick, const PressureRecord *record) {
    double size = 0;
    for (int i = 0; i < LEVEL_COUNT; i++)
        size = fmax(size, distance(yardstick, record, record->extremes[i]));
    return size;
}

PetscErrorCode yardstick_add(Yardstick *yardstick, double t, double dt, Vec state,
                             const double norms[FIELD_COUNT], Vec work) {
    const System *system = yardstick->system;
    Level level;
    PetscCall(measure_level(yardstick, state, &level));
    record_level(yardstick, &yardstick->reduced, dt, level);
    if (system->add_background) {
        PetscCall(VecCopy(state, work));
        PetscCall(background_add(system, t, work));
        PetscCall(measure_level(yardstick, work, &level));
    }
    record_level(yardstick, &yardstick->full, dt, level);
    for (int f = 0; f < system->field_count; f++) {
        double norm = norms[f];
        if (f == FIELD_PRESSURE)
            norm += BACKGROUND_WEIGHT * hypot(level.spread, yardstick->root_volume * level.mean);
        yardstick->largest[f] = fmax(yardstick->largest[f], norm);
    }
    for (Field f = 0; f < FIELD_COUNT && yardstick->count == 0; f++)
        yardstick->first[f] = yardstick_dynamic_size(yardstick, f);
    yardstick->count++;
    return 0;
}

double yardstick_size(const Yardstick *yardstick, Field field) {
    return field == FIELD_PRESSURE ? farthest(yardstick, &yardstick->full)
                                   : yardstick->largest[field];
}

double yardstick_dynamic_size(const Yardstick *yardstick, Field field) {
    double size = yardstick_size(yardstick, field);
    return field == FIELD_PRESSURE ? fmin(size, farthest(yardstick, &yardstick->reduced)) : size;
}

double yardstick_driven_size(const Yardstick *yardstick, Field field) {
    if (field != FIELD_PRESSURE)
        return yardstick->largest[field];
    return fmin(yardstick->full.extremes[LEVEL_WIDEST].spread,
                yardstick->reduced.extremes[LEVEL_WIDEST].spread);
}

bool yardstick_prefers_background(const Yardstick *yardstick) {
    return 2 * farthest(yardstick, &yardstick->full) < farthest(yardstick, &yardstick->reduced);
}

double yardstick_floor(const Yardstick *yardstick, Field field) {
    Units units = yardstick->units;
    double pressure = yardstick->largest[FIELD_PRESSURE] / yardstick->root_volume / units.density;
    double speed = yardstick->largest[FIELD_VELOCITY] / yardstick->root_volume;
    double resistance = units.kinematic_viscosity / units.length + units.length / units.duration;
    if (field == FIELD_PRESSURE)
        return yardstick->root_volume * units.density *
               (PRESSURE_FLOOR * speed * (speed + resistance) + LEVEL_FLOOR * pressure);
    double driven = yardstick->root_volume * pressure / (sqrt(pressure) + resistance);
    return field == FIELD_VELOCITY ? VELOCITY_FLOOR * driven
                                   : DISPLACEMENT_FLOOR * driven * units.duration;
}

bool yardstick_began_at_rest(const Yardstick *yardstick) {
    return yardstick->first[FIELD_VELOCITY] == 0 &&
           yardstick->first[FIELD_PRESSURE] <=
               AT_REST * yardstick_dynamic_size(yardstick, FIELD_PRESSURE);
}

static PetscErrorCode archive_part(const Archive *archive, const char *name, const char *part,
                                   void *numbers, size_t size) {
    char item[64];
    PetscCall(PetscSNPrintf(item, sizeof item, "%s_%s", name, part));
    return archive->numbers(archive->context, item, numbers, (int)(size / sizeof(double)));
}

PetscErrorCode yardstick_archive(Yardstick *yardstick, const char *name, const Archive *archive) {
    double count = yardstick->count;
    PetscCall(archive_part(archive, name, "count", &count, sizeof count));
    yardstick->count = (int)count;
    PetscCall(archive_part(archive, name, "norms", yardstick->largest, sizeof yardstick->largest));
    PetscCall(archive_part(archive, name, "first", yardstick->first, sizeof yardstick->first));
    PetscCall(archive_part(archive, name, "full", &yardstick->full, sizeof yardstick->full));
    return archive_part(archive, name, "reduced", &yardstick->reduced, sizeof yardstick->reduced);
}
