// A job spec, checked and with every default filled in. In 2D, the third component of a vector is
// NULL, and that of a point 0.
#pragma once

#include <jansson.h>
#include <stdbool.h>
#include <stddef.h>

#include "proto/base/diagnostics.h"
#include "proto/base/field.h"
#include "proto/base/warnings.h"
#include "proto/spec/expression.h"
#include "proto/spec/schedule.h"

typedef enum { SHAPE_FLUID, SHAPE_SOLID, SHAPE_HOLE } ShapeRole;

typedef enum {
    SHAPE_POLYGON,
    SHAPE_CIRCLE,
    SHAPE_BOX,
    SHAPE_CYLINDER,
    SHAPE_SPHERE,
    SHAPE_REVOLVED
} ShapeKind;
#define SHAPE_KEYS "polygon", "circle", "box", "cylinder", "sphere", "revolve"

// Each shape covers the earlier ones where they overlap.
typedef struct {
    ShapeKind kind;
    ShapeRole role;
    const char *name; // names what remains of its outline; may be NULL
    // Of a polygon or, as (along, from) the axis, of a cylinder or a revolved outline.
    double (*corners)[2]; // in order, not closed
    size_t corner_count;
    bool smooth;             // whether splines run through its gentle corners
    const char **side_names; // NULL, or one per side, overriding `name`
    double from[3], to[3];   // a box's lowest and highest corners, or two points of the axis
    double center[3], radius;
    double size; // element size along its outline; 0 for the mesh's
} Shape;

static inline int shape_dimension(const Shape *shape) {
    return shape->kind == SHAPE_POLYGON || shape->kind == SHAPE_CIRCLE ? 2 : 3;
}

typedef enum { MESH_FROM_FILE, MESH_FROM_UPLOAD, MESH_FROM_GEOMETRY } MeshSource;

typedef struct {
    MeshSource source;
    const char *file; // as written, relative to the spec
    const char *id;
    Shape *shapes;
    size_t shape_count;
    double size;   // element size of a geometry, before `scale`
    double growth; // how fast the size grows with distance from a finer outline
    double scale;
    int refine;        // times that every edge is halved
    bool axisymmetric; // about the x axis, with y as the radius
    int dimension;     // 0 if only the mesh can tell
} MeshSpec;

typedef struct {
    const char *region; // NULL: every cell that is not solid
    double density, kinematic_viscosity;
    bool symmetric_stress;
    Expression *body_force[3]; // per unit mass; NULL for none
} FluidSpec;

typedef struct {
    const char *region;
    bool linear; // otherwise Saint Venant-Kirchhoff
    double density, lambda, mu;
    Expression *body_force[3]; // per unit mass; NULL for none
    bool stiffened_mesh;
} SolidSpec;

// p = p_c + proximal_resistance Q, where capacitance dp_c/dt = Q - (p_c - distal_pressure) /
// distal_resistance and Q is the outflow, in a plane per unit depth.
typedef struct {
    double proximal_resistance, distal_resistance, capacitance;
    double distal_pressure;
    double initial_pressure; // p_c at t = 0
} WindkesselSpec;

typedef enum {
    BOUNDARY_VELOCITY,
    BOUNDARY_PRESSURE,
    BOUNDARY_TRACTION,
    BOUNDARY_DISPLACEMENT,
    BOUNDARY_WINDKESSEL,
    BOUNDARY_SLIP,
} BoundaryKind;
// Each kind's key in a spec.
#define BOUNDARY_KEYS "velocity", "pressure", "traction", "displacement", "windkessel", "slip"

// Whether a kind of condition fixes the flow across an edge, and so can hold inside the domain.
static inline bool boundary_is_wall(BoundaryKind kind) {
    return kind == BOUNDARY_VELOCITY || kind == BOUNDARY_SLIP;
}

typedef struct {
    const char *name;
    BoundaryKind kind;
    Expression *value[3]; // a pressure is value[0]; NULL leaves a component free
    WindkesselSpec windkessel;
    double backflow;   // share of the inflowing kinetic energy that is removed; 0 for none
    Expression *where; // NULL: `name` is a group of the mesh, unless `elsewhere`
    bool elsewhere;
} BoundarySpec;

typedef struct {
    Expression *velocity[3], *displacement[3]; // NULL for zero
} InitialSpec;

typedef enum {
    MONITOR_PROBE,
    MONITOR_FORCE,
    MONITOR_FLOW_RATE,
    MONITOR_MEAN_PRESSURE,
    MONITOR_WALL_SHEAR,
    MONITOR_ERROR,
} MonitorKind;
#define MONITOR_KEYS "probe", "force", "flow_rate", "mean_pressure", "wall_shear", "error"

typedef struct {
    const char *name;
    MonitorKind kind;
    Field field;             // probe, error
    double at[3];            // probe
    Expression *exact[3];    // error
    const char **boundaries; // the other kinds: keys of `boundaries`, or groups of the mesh
    size_t boundary_count;
} MonitorSpec;

typedef enum { LINEAR_AUTO, LINEAR_DIRECT, LINEAR_ITERATIVE } LinearSolver;

typedef struct {
    json_t *json; // the resolved spec, which parses to the same Spec; it owns the strings here
    const char *name;
    int priority, ranks;
    double max_wall_seconds; // 0 for no limit
    MeshSpec mesh;
    FluidSpec fluid;
    bool has_solid;
    SolidSpec solid;
    BoundarySpec *boundaries;
    size_t boundary_count;
    InitialSpec initial;
    TimeSpec time;
    MonitorSpec *monitors;
    size_t monitor_count;
    OutputSpec output;
    LinearSolver linear_solver;
    Warnings warnings;
    const char *tamed_waveform; // the name of one that is no plain cubic spline, or NULL
    const struct DimensionClaim *claims;
} Spec;

typedef enum {
    SPEC_FROM_COMMAND_LINE,
    SPEC_FROM_NETWORK, // may not name a file
} SpecOrigin;

// Reads JSON as editors save it: UTF-8 or UTF-16, with or without a byte-order mark. On a syntax
// error or a repeated key, returns NULL and gives the line, column and cause in `error`.
json_t *spec_decode(const char *bytes, size_t size, json_error_t *error);

// Returns NULL after listing every bad field. Needs no mesh; domain_create() checks the rest.
Spec *spec_parse(const json_t *json, SpecOrigin origin, Diagnostics *faults);
void spec_free(Spec *spec);
// Lists the vectors, points and formulas that do not suit a mesh of this dimension; true if none.
bool spec_check_dimension(const Spec *spec, int dimension, Diagnostics *faults);
// Whether a parameter or a waveform has taken the name of the third coordinate.
bool spec_hides_z(const Spec *spec);

// A new object: name -> built-in spec, as written.
json_t *spec_cases(void);

static inline int spec_field_count(const Spec *spec) {
    return spec->has_solid ? FIELD_COUNT : FIELD_DISPLACEMENT;
}
