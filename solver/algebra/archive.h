// Named state on its way to or from a checkpoint. A module lists its state once, in a function
// that serves both directions. Every operation is collective.
#pragma once

#include <petscvec.h>
#include <stdbool.h>

typedef struct {
    void *context;
    bool loading;
    bool with_background; // the states to load hold the full pressure, as in format 1
    PetscErrorCode (*numbers)(void *context, const char *name, double *values, int count);
    PetscErrorCode (*vector)(void *context, const char *name, Vec vector);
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
