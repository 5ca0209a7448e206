// What the body of POST /studies asks for: the spec of each member.
#pragma once

#include <jansson.h>
#include <stdbool.h>

#include "proto/base/diagnostics.h"

enum {
    STUDY_MEMBERS = 2000,
    STUDY_POINTERS = 32,
    STUDY_SPEC_BYTES = 64 << 20, // of all members together
    STUDY_VALUE_BYTES = 8 << 20, // likewise
    MESH_STUDY_MEMBERS = 3,      // at least
};

typedef struct {
    json_t *spec;
    json_t *pointers; // a list
    json_t *rows;     // for each member, pointer -> value
    char *name;       // may be NULL
    enum { SWEEP, MESH_STUDY_IF_POSSIBLE, MESH_STUDY } kind;
} Plan;

// Lists the faults of the body, but not those of the members' specs. plan_clear() follows.
void plan_read(Plan *plan, json_t *body, Diagnostics *faults);
void plan_clear(Plan *plan);

// A new spec, or NULL after listing why the member's values have no place in it.
json_t *plan_member(const Plan *plan, size_t member, Diagnostics *faults);
