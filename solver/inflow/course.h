// The unsteady flow along an endless duct where the viscosity depends on the shear rate, so that
// it has no modes. It takes steps of its own, which owe nothing to the job's, and keeps them. Any
// other time is one shorter step from the last of those.
#pragma once

#include "solver/inflow/rate.h"
#include "solver/inflow/section.h"

typedef struct Course Course;

// As modes_create().
Course *course_create(const Spec *spec, const Section *section, FlowRate rate, const double *steady,
                      const double *initial);
void course_destroy(Course *course);
void course_find_speeds(Course *course, double t, double *speeds, Failure *failure);
