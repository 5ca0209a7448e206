// Reads typed values from a spec's JSON. A bad value is reported at its pointer and reading goes
// on, so that one pass finds every fault. Defaults are written back, which resolves the spec.
#pragma once

#include <jansson.h>
#include <math.h>
#include <stdbool.h>

#include "proto/base/diagnostics.h"
#include "proto/spec/formula.h"

// Things that are released together.
typedef struct Pool Pool;
void pool_release(Pool *pool);

// The formulas that vary in time, as a list.
typedef struct Signal {
    const Expression *formula;
    struct Signal *next;
} Signal;

typedef struct DimensionClaim DimensionClaim;

typedef struct {
    Diagnostics *faults;
    size_t fault_count;
    Scope scope;
    Signal *signals;
    DimensionClaim *claims, *last_claim;
    Pool *kept;    // lives as long as the Spec
    Pool *scratch; // lives until reading ends
} Reader;

// A place in the spec. Every function here passes over an absent one in silence.
typedef struct {
    Reader *reader;
    json_t *json; // NULL if absent
    const char *pointer;
} Node;

typedef struct {
    double low, high;
    bool excludes_low, excludes_high;
} Range;

#define ANY_NUMBER ((Range){-INFINITY, INFINITY, false, false})
#define POSITIVE ((Range){0, INFINITY, true, false})
#define NOT_NEGATIVE ((Range){0, INFINITY, false, false})
#define NAMES(...) ((const char *const[]){__VA_ARGS__, NULL})

// Zeroed items, or any object, that the Spec will own.
void *reader_array(Reader *reader, size_t count, size_t size);
void reader_keep(Reader *reader, void *object, void (*release)(void *));
void reader_note_signal(Reader *reader, const Expression *formula);

void node_fault(Node node, const char *format, ...) __attribute__((format(printf, 2, 3)));
// Reports a message that another part wrote, if there is one, and frees it.
void node_take_fault(Node node, char *fault);
// Reports "must be `expected`, not ...".
void node_wrong_type(Node node, const char *expected);
// Reports a word that is not among the NULL-terminated `names`, and suggests the nearest.
void node_unknown(Node node, const char *what, const char *typed, const char *const *names);

Node node_member(Node object, const char *key);
Node node_item(Node array, size_t index);
// A member whose absence is a fault; `what` says what to put there.
Node node_required(Node object, const char *key, const char *what);
// A member, set to `fallback` first if it is absent. Takes the reference.
Node node_default(Node object, const char *key, json_t *fallback);
// Reports a member that means nothing here, if it is present.
void node_forbid(Node object, const char *key, const char *reason);
// The index of the only one of `keys` that is present, or -1 after a fault.
int node_one_of(Node object, const char *const *keys);

// An object with no keys but `keys`; false if it is absent or not an object.
bool read_object(Node node, const char *const *keys);
// The size of an object whose keys are the user's own names, or of an array; 0 after a fault.
size_t read_map(Node node);
size_t read_array(Node node, size_t least, size_t most, const char *expected);

// These return NaN, NULL, `low` or -1 if the value is absent or bad.
double read_number(Node node, Range range);
double read_constant(Node node, Range range); // a number, or a formula in the parameters
int read_integer(Node node, int low, int high);
const char *read_text(Node node, size_t longest);
const char *read_group(Node node); // the name or number of a physical group
int read_choice(Node node, const char *const *names);
Expression *read_expression(Node node);

// Notes that a value suits only meshes of one dimension. The literal `complaint` follows "this".
void node_claim_dimension(Node node, int dimension, const char *complaint);
// A point of a geometry, with just so many coordinates.
void read_coordinates(Node node, int count, double *point);
// These have a component for each of the mesh's dimensions. The first gives their number, or 0.
size_t read_components(Node node);
void read_point(Node node, double point[3]);
void read_vector(Node node, Expression *vector[3]);

// 2.0 becomes 2, so that one job has one resolved form.
json_t *canonical_number(double value);
// In characters, not bytes.
size_t text_length(const char *text);
