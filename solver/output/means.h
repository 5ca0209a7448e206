// The arrays of an average over time.
#pragma once

#include "solver/fem/model.h"

// The fields' own come first, under their numbers.
enum { MEAN_SHEAR = FIELD_COUNT, MEAN_TAWSS, MEAN_OSI, MEAN_RRT, MEAN_ARRAY_COUNT };

// Without values.
static inline NodalArray mean_array(int which) {
    static const NodalArray ARRAYS[MEAN_ARRAY_COUNT] = {
        [FIELD_VELOCITY] = {"mean_velocity", MAX_DIMENSION, NULL},
        [FIELD_PRESSURE] = {"mean_pressure", 1, NULL},
        [FIELD_DISPLACEMENT] = {"mean_displacement", MAX_DIMENSION, NULL},
        [MEAN_SHEAR] = {"mean_wall_shear", MAX_DIMENSION, NULL},
        [MEAN_TAWSS] = {"tawss", 1, NULL},
        [MEAN_OSI] = {"osi", 1, NULL},
        [MEAN_RRT] = {"rrt", 1, NULL},
    };
    return ARRAYS[which];
}
