// The boundaries' own unknowns, such as a Windkessel's pressure, as a border of the pressure's
// Laplacian. They are eliminated exactly: behind resistances, the level of the pressure depends on
// nothing else, and a rough solve would lose it. Every call that returns a PetscErrorCode is
// collective.
#pragma once

#include "solver/fem/poisson.h"

// What one side couples: the force of an own unknown on a velocity, and that velocity's term in the
// unknown's equation.
typedef struct {
    int velocity, own;
    Vector force, term;
} Link;

typedef struct {
    const Poisson *poisson;
    int size;
    Link *links;
    int link_count;
    double
        *matrix; // among the own unknowns, by columns; in the end the factors of their complement
    PetscBLASInt *pivots;
    // If their forces bear the pressure on every open side, one of them that does so; or -1. The
    // level of the pressure then moves no fluid, and is kept out of single precision.
    int level;
    double *values; // work space, one per own unknown
    // For each own unknown, at the owned pressures: its column of the border and its row, and
    // those times the Laplacian's inverse.
    double *couplings, *responses;
} Border;

void border_create(const Poisson *poisson, Border *border);
void border_destroy(Border *border);

// Takes what concerns it of the boundaries' terms, as a MatrixSink receives them.
void border_begin(Border *border);
void border_add(Border *border, int size, const int *entries, const double *values);
PetscErrorCode border_factor(Border *border, double shift, bool *singular);

// Finds `values`, the own unknowns for a shift of 1, from a local array of rows, a velocity at
// every member, and what that leaves in the owned rows of continuity.
PetscErrorCode border_solve(const Border *border, const double *rows, const Quad *velocities,
                            const double *defects);
double border_level(const Border *border);
// What those values add to the owned pressures, and to the forces that divergence_transpose() finds
// for pressures less that level.
void border_add_pressures(const Border *border, double *pressures);
void border_add_forces(const Border *border, Quad *forces);
