// How a domain's cells are dealt out to the ranks.
#pragma once

#include <petscsys.h>

#include "proto/domain/domain.h"

// Collective. Rank 0 passes the whole domain, which it gives up, and the others NULL. Each gets its
// part, and rank 0's has the warnings. The same mesh and number of ranks give the same parts.
PetscErrorCode distribution_deal(MPI_Comm comm, const Spec *spec, Domain **domain);
