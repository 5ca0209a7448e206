// Finds the times at which a signal makes the pressure jump or kink.
#pragma once

#include <stddef.h>

#include "solver/stepper/forcing.h"

typedef struct {
    double end;
    double *times; // rising, up to and including the end; free them
    size_t count, found;
} Breaks;

Breaks breaks_declared(double end, const double *declared, size_t count);
// Adds those of a signal, which has these values at the ends of even intervals.
void breaks_find(Breaks *breaks, const Signal *signal, const double *values, int intervals);
