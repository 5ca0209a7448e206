// A run's given data, sampled finely before it begins. No estimate can see what steps pass over.
#pragma once

#include <stdbool.h>
#include <stddef.h>

#include "solver/stepper/forcing.h"

enum { SURVEY_INTERVALS = 1 << 16, SURVEY_DERIVATIVES = 3 }; // the value is the first derivative

typedef struct {
    double *values;                       // at the ends of all intervals
    double largest[SURVEY_DERIVATIVES];   // of the change since t = 0, and of its differences
    double area;                          // under the size of that change
    float (*reached)[SURVEY_DERIVATIVES]; // the same so far, after each block of intervals
} Trace;

typedef struct {
    const Forcing *forcing;
    Trace *traces; // per signal
    // The declared ones, those at which the pressure was found to jump or kink, and the end.
    double *breakpoints;
    size_t breakpoint_count;
} Survey;

// `forcing` must outlive the survey.
Survey survey_create(const Forcing *forcing, const double *declared, size_t declared_count);
void survey_release(Survey *survey);

// The largest distance of the data, between times[1] and times[0], from the polynomial through
// their values at `count` falling times; as a share of their range. A `count` of 1 is a constant.
double survey_miss(const Survey *survey, int count, const double *times);
// The largest error, as a share of the pressure that the data call for, of an Euler step's.
double survey_euler_error(const Survey *survey, double from, double to);
// The first time at which a signal's value has reached this share; the end if none does.
double survey_time_of(const Survey *survey, double share);
// The largest share of its final size that any signal has reached by `t`. Each counts with as many
// of its derivatives as `derivatives` gives for its kind.
double survey_progress(const Survey *survey, const int derivatives[], double t);
