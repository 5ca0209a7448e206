// How a job's linear systems are solved. It follows from counted sizes alone, so that a run
// repeats.
#pragma once

#include "proto/domain/domain.h"

bool job_solves_iteratively(const Spec *spec, const Domain *domain);
