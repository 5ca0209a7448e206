// A spec's `monitors`.
#pragma once

#include <stdbool.h>
#include <stddef.h>

#include "proto/base/field.h"
#include "proto/spec/expression.h"

typedef enum {
    MONITOR_PROBE,
    MONITOR_FORCE,
    MONITOR_FLOW_RATE,
    MONITOR_MEAN_PRESSURE,
    MONITOR_WALL_SHEAR,
    MONITOR_ERROR,
} MonitorKind;
#define MONITOR_KEYS "probe", "force", "flow_rate", "mean_pressure", "wall_shear", "error"

// A plane through the fluid, or in 2D a line.
typedef struct {
    double point[3], normal[3]; // a unit vector
    bool whole;                 // otherwise only the connected part that is nearest to the point
} CutSpec;

typedef struct {
    const char *name;
    MonitorKind kind;
    Field field;             // probe, error
    double at[3];            // probe
    Expression *exact[3];    // error
    const char **boundaries; // the other kinds: keys of `boundaries`, or groups of the mesh
    size_t boundary_count;
    const CutSpec *cut; // a flow rate or a mean pressure may have this instead
} MonitorSpec;
