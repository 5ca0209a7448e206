// What the writers of a script's shapes and of its sizes share.
#pragma once

#include <stdio.h>

#include "proto/spec/spec.h"

typedef struct {
    FILE *out;
    const MeshSpec *spec;
    double per_unit;
    int field_count;
} Script;

// Writes a shape's corners as points from the script's variable `p` on, and its sides as lines from
// `l` on.
void script_write_sides(const Script *script, const Shape *shape);
// After all shapes are cut and joined.
void script_write_sizes(Script *script);
