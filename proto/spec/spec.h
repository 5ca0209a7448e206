// A job spec, checked and with every default filled in. In 2D, the third component of a vector is
// NULL, and that of a point 0.
#pragma once

#include <jansson.h>
#include <stdbool.h>
#include <stddef.h>

#include "proto/base/diagnostics.h"
#include "proto/base/field.h"
#include "proto/base/warnings.h"
#include "proto/spec/conditions.h"
#include "proto/spec/formula.h"
#include "proto/spec/materials.h"
#include "proto/spec/mesh_source.h"
#include "proto/spec/monitors.h"
#include "proto/spec/output.h"
#include "proto/spec/schedule.h"

typedef struct {
    Expression *velocity[3], *displacement[3]; // NULL for zero
} InitialSpec;

typedef enum { LINEAR_AUTO, LINEAR_DIRECT, LINEAR_ITERATIVE } LinearSolver;

typedef struct {
    json_t *json; // the resolved spec, which parses to the same Spec; it owns the strings here
    const char *name;
    int priority, ranks;
    double max_wall_seconds; // 0 for no limit
    Scope scope;             // its parameters and waveforms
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
// For previews of a spec that is still being written: reads one part, whatever the faults of the
// others, and leaves the rest of the Spec empty.
typedef enum { SPEC_PART_SCOPE, SPEC_PART_MESH } SpecPart;
Spec *spec_parse_part(const json_t *json, SpecOrigin origin, SpecPart part, Diagnostics *faults);
void spec_free(Spec *spec);
// Lists the vectors, points and formulas that do not suit a mesh of this dimension; true if none.
bool spec_check_dimension(const Spec *spec, int dimension, Diagnostics *faults);
// Whether a parameter or a waveform has taken the name of the third coordinate.
bool spec_hides_z(const Spec *spec);

// A new object: name -> built-in spec, as written.
json_t *spec_cases(void);

// Whether its summary will have an `average`, if the run gets far enough.
static inline bool spec_has_average(const Spec *spec) {
    return spec->time.steady || spec->time.period > 0 || window_exists(spec->output.average);
}

static inline int spec_field_count(const Spec *spec) {
    return spec->has_solid ? FIELD_COUNT : FIELD_DISPLACEMENT;
}
