// What a kind of boundary does to the equations. Each kind is one file here and one row in
// kinds.c, and fills in only the members that it needs.
#pragma once

#include "proto/spec/spec.h"
#include "solver/element/given.h"
#include "solver/physics/fluid.h"

enum { MAX_OWN_UNKNOWNS = 2 };

// What is prescribed at the boundary's nodes.
typedef struct {
    Field field;                             // velocity or displacement
    bool normal;                             // the normal component, which is zero; or else:
    bool given[MAX_DIMENSION];               // these components,
    const Expression *values[MAX_DIMENSION]; // with NULL for zero,
    bool profiled; // unless a profile that carries its flow rate gives them
} Hold;

// The given stress at a point: σn = traction − pressure n.
typedef struct {
    double pressure;
    Vector traction; // keeps its direction, and is per unit of undeformed area
} Load;

// What stays the same at a point of a side while a step is solved.
typedef struct {
    const BoundarySpec *boundary;
    Fluid fluid;        // all zero on a solid
    double size;        // of the side
    Vector rest_normal; // outward, as long as the quadrature weight
    Load load;
} SideSetting;

// The solution at such a point, or a change of it.
typedef struct {
    Vector normal; // as deformed
    Vector displacement, velocity;
    Vector mean_velocity; // over the side
    Vector sweep;         // how fast the flow would change the normal: (div u) n − ∇uᵀ n
    Tensor gradient;      // of the velocity, if the flow were developed; only for a viscosity law
    double background;    // the pressure that the cells leave out, and so the boundary must bear
    double own[MAX_OWN_UNKNOWNS];
} SidePoint;

// The weak form gains force·v, and the equation of each own unknown its term.
typedef struct {
    Vector force;
    double own[MAX_OWN_UNKNOWNS];
} SideFlux;

// Unknowns of the boundary as a whole, with the part of their equations that is no integral.
typedef struct {
    int count;
    bool is_pressure[MAX_OWN_UNKNOWNS]; // follows the fluid's, rather than a rate of its own
    void (*start)(const BoundarySpec *boundary, double *values);
    // Adds to `rows`. It must be affine in the values and rates, and linear unless `whole`.
    void (*add_rows)(const BoundarySpec *boundary, const double *values, const double *rates,
                     bool whole, double *rows);
    // The first equation gains this much of the flow that prescribed velocities bring in.
    double (*supply_share)(const BoundarySpec *boundary);
} OwnUnknowns;

typedef struct {
    Hold (*hold)(const BoundarySpec *boundary);
    // A kind with a load is open, and may set the level of the pressure.
    Load (*load)(const BoundarySpec *boundary, GivenAt at, Failure *failure);
    bool floats; // its load says nothing of that level
    SideFlux (*flux)(const SideSetting *setting, const SidePoint *at);
    SideFlux (*flux_change)(const SideSetting *setting, const SidePoint *at, const SidePoint *by);
    // True if the flux is sure to do nothing in this job, which saves its cost.
    bool (*is_idle)(const Spec *spec, const BoundarySpec *boundary, bool has_background);
    OwnUnknowns own;
} BoundaryType;

const BoundaryType *boundary_type(const BoundarySpec *boundary);
// Prescribes nothing if the kind has no `hold`.
Hold boundary_hold(const BoundarySpec *boundary);
// Whether it prescribes something, and nothing but zeros.
bool hold_is_still(const Hold *hold);
