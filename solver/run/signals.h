// Picks the points at which a job's boundary values and body forces are watched over time.
#pragma once

#include <petscsys.h>

#include "proto/domain/domain.h"
#include "solver/stepper/forcing.h"

// Collective. Only rank 0 passes a domain, and every rank gets the same. Free its `signals`.
PetscErrorCode signals_find(const Spec *spec, const Domain *whole, Forcing *forcing);
