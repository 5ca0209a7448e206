// Picks the points at which a job's boundary values and body forces are watched over time.
#pragma once

#include "proto/domain/domain.h"
#include "solver/stepper/forcing.h"

// The same on every rank. Free its `signals`.
Forcing signals_find(const Spec *spec, const Domain *domain);
