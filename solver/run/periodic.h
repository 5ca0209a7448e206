// What a job that runs until it is periodic says of its cycles.
#pragma once

#include "solver/output/journal.h"
#include "solver/stepper/cycles.h"

// Fails if the data do not come to repeat with the period.
void periodic_check_data(const TimeSpec *time, const Forcing *forcing, Failure *failure);
// The event `cycle`, for the one that has just ended.
void periodic_announce(const Cycles *cycles, Journal *journal);
// Gives the warning `not_periodic`, if the last cycle calls for it.
void periodic_warn(const Cycles *cycles, Journal *journal);
// The summary's `periodic`.
json_t *periodic_summary(const Cycles *cycles);
