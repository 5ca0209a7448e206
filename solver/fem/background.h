// The part of the pressure that is known beforehand and moves no fluid: the level that the
// boundaries set, and the hydrostatic rise under the mean body force. States leave it out, so that
// it costs no digits; and being exact, it holds still water still where a curved cell's linear
// pressure could not. The open boundaries and the solid bear it instead.
//
// A solid feels the level, so with one the level stays in the state.
#pragma once

#include "solver/fem/enclosures.h"

typedef struct {
    double level;
    Vector gravity, gradient; // the second is the first times the density
} BackgroundValue;

typedef struct {
    Vector position, normal; // a unit vector
    double share;            // of the boundary's area
} BackgroundPoint;

typedef struct {
    const Enclosures *enclosures;
    bool present;                  // false if it is always zero
    Vector steady_gravity;         // the mean body force, in the components that never change
    const BoundarySpec *reference; // whose mean load is the level; may be NULL
    BackgroundPoint *points;       // on this rank's sides of that boundary
    int point_count;
    BackgroundPoint anchor; // one of them, the same on every rank
    Vector origin;          // where the pressure is the level
    BackgroundValue now;
} Background;

// All that return an error code are collective.
PetscErrorCode background_create(const Enclosures *enclosures, Background *background);
void background_destroy(Background *background);

PetscErrorCode background_value(const Background *background, double t, BackgroundValue *value,
                                Failure *failure);
// With the value `now`, at a point of a fluid cell as it is deformed. An enclosure's has mean zero.
double background_in_cell(const Background *background, int cell, Vector position);
// As System's add_background.
PetscErrorCode background_add(const Background *background, double t, double factor, Vec state);
