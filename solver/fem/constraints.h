// The unknowns that have no equation: prescribed velocities, and every displacement that is either
// fixed or follows the solid's velocity.
#pragma once

#include "solver/fem/holds.h"
#include "solver/fem/inlets.h"
#include "solver/fem/rims.h"

typedef enum {
    ROLE_FREE,
    ROLE_FIXED,  // iterations do not change it
    ROLE_DRIVEN, // a displacement in the solid: shift d + history = u
} Role;

typedef struct {
    int velocity, displacement; // owned entries
} Driven;

typedef struct {
    int entry; // owned; the first of a vector
    const Frame *frame;
} Turned;

typedef struct {
    const Space *space;
    Frames frames, mesh_frames; // of the velocity, and of the fluid's displacement
    bool *stretches;            // per boundary of the spec, as holds_on_mesh() says
    Rims rims;
    Inlets inlets;
    // Per frame, at the time last set. A displacement and a velocity may share a node.
    Vector *velocities, *displacements;

    Role *roles;             // per local entry; in a turned frame, per axis
    const Frame **turned_at; // per local entry that is the first of a vector in a turned frame
    int *fixed, fixed_count; // the owned entries of that role
    Driven *driven;
    int driven_count;
    Turned *turned;
    int turned_count;
    bool mesh_is_turned; // anywhere, on any rank
} Constraints;

// Collective.
void constraints_create(const Space *space, Constraints *constraints);
void constraints_destroy(Constraints *constraints);
// Gives a local entry the fixed role.
void constraints_fix(Constraints *constraints, int entry);

void constraints_set_time(Constraints *constraints, double t, Failure *failure);

// The arrays hold owned entries.
void constraints_apply(const Constraints *constraints, double shift, const double *history,
                       double *state);
void constraints_clear_rows(const Constraints *constraints, double *rows);
// A vector field into the frames, as the matrices have it, with nothing in their held axes; and
// back.
void constraints_turn_in(const Constraints *constraints, Field field, double *values);
void constraints_turn_out(const Constraints *constraints, Field field, double *values);
