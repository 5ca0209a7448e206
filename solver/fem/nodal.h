// An expression's values at the nodes.
#pragma once

#include "solver/element/given.h"
#include "solver/fem/space.h"

typedef enum { NODES_OF_FLUID = 1, NODES_OF_SOLID = 2, NODES_OF_BOTH = 3 } NodeSet;

// Sets values[index[node]] at the nodes of a region that this rank has. Of `at`, only the names and
// the time are read.
void nodal_set(const Space *space, const Expression *expression, GivenAt at, NodeSet region,
               const int *index, double *values, Failure *failure);
