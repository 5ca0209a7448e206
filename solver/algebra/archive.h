// Named state on its way to or from a checkpoint. A module lists its state once, in a function
// that serves both directions. Every operation is collective. Loading an item that the checkpoint
// lacks changes nothing.
#pragma once

#include <petscvec.h>
#include <stdbool.h>

typedef struct {
    void *context;
    bool loading;
    bool with_background; // the states to load hold the full pressure, as in format 1
    PetscErrorCode (*numbers)(void *context, const char *name, double *values, int count);
    PetscErrorCode (*vector)(void *context, const char *name, Vec vector);
    PetscErrorCode (*nodal)(void *context, const char *name, double *values, int columns);
    bool (*has)(void *context, const char *name);
} Archive;

static inline PetscErrorCode archive_number(const Archive *archive, const char *name,
                                            double *value) {
    return archive->numbers(archive->context, name, value, 1);
}

static inline PetscErrorCode archive_integer(const Archive *archive, const char *name, int *value) {
    double number = *value;
    PetscCall(archive_number(archive, name, &number));
    *value = (int)number;
    return 0;
}

static inline PetscErrorCode archive_vector(const Archive *archive, const char *name, Vec vector) {
    return archive->vector(archive->context, name, vector);
}

// `values` has a row for each node of this rank's mesh. Saves those of the nodes that the rank
// owns, and loads those of all the nodes of its cells.
static inline PetscErrorCode archive_nodal(const Archive *archive, const char *name, double *values,
                                           int columns) {
    return archive->nodal(archive->context, name, values, columns);
}

// Whether the checkpoint that is being loaded has the item.
static inline bool archive_has(const Archive *archive, const char *name) {
    return archive->loading && archive->has(archive->context, name);
}
