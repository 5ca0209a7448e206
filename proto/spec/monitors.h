// A spec's `monitors`.
#pragma once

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

typedef struct {
    const char *name;
    MonitorKind kind;
    Field field;             // probe, error
    double at[3];            // probe
    Expression *exact[3];    // error
    const char **boundaries; // the other kinds: keys of `boundaries`, or groups of the mesh
    size_t boundary_count;
} MonitorSpec;
