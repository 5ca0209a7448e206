// The fields of a solution. A job without a solid has only the first two.
#pragma once

#include <stdbool.h>

typedef enum { FIELD_VELOCITY, FIELD_PRESSURE, FIELD_DISPLACEMENT, FIELD_COUNT } Field;

static inline const char *field_name(Field field) {
    static const char *const names[FIELD_COUNT] = {"velocity", "pressure", "displacement"};
    return names[field];
}

static inline bool field_is_vector(Field field) {
    return field != FIELD_PRESSURE;
}
