// The size of each field over a run, against which its errors count.
#pragma once

#include "solver/algebra/archive.h"
#include "solver/algebra/system.h"

// What turns the size of one field into that of another, to tell round-off from a small field.
typedef struct {
    double density, kinematic_viscosity, length, duration;
} Units;

// A pressure's mean over the domain, and its norm about that mean.
typedef struct {
    double mean, spread;
} Level;

enum { LEVEL_WIDEST, LEVEL_HIGHEST, LEVEL_LOWEST, LEVEL_FARTHEST, LEVEL_COUNT };

// The mean over the run is known only at its end, so this keeps the levels that may lie farthest.
typedef struct {
    double elapsed, mean;
    Level last, extremes[LEVEL_COUNT];
} PressureRecord;

typedef struct {
    const System *system;
    Units units;
    double root_volume;           // of the fluid
    double largest[FIELD_COUNT];  // norms; the pressure's is about zero, to judge round-off
    PressureRecord full, reduced; // with and without the background
    double first[FIELD_COUNT];    // the sizes at t = 0
    int count;                    // of states
} Yardstick;

PetscErrorCode yardstick_create(const System *system, Units units, Yardstick *yardstick);
// Takes in a state with these norms, `dt` after the last. It overwrites `work`.
PetscErrorCode yardstick_add(Yardstick *yardstick, double t, double dt, Vec state,
                             const double norms[FIELD_COUNT], Vec work);

// The largest norm so far; the pressure's is about its mean over the domain and the run.
double yardstick_size(const Yardstick *yardstick, Field field);
// The same, but such that no hydrostatic pressure makes it larger.
double yardstick_dynamic_size(const Yardstick *yardstick, Field field);
// The same for the part that follows the data, which the mean pressure need not do.
double yardstick_driven_size(const Yardstick *yardstick, Field field);
// Whether taking the background away makes the pressure vary much more.
bool yardstick_prefers_background(const Yardstick *yardstick);
// A field below this size cannot be told from zero, since it is little more than round-off.
double yardstick_floor(const Yardstick *yardstick, Field field);
// Whether nothing moved or was about to, at t = 0.
bool yardstick_began_at_rest(const Yardstick *yardstick);

PetscErrorCode yardstick_archive(Yardstick *yardstick, const char *name, const Archive *archive);
