// wall.csv: the averages at each node of each wall.
#pragma once

#include <jansson.h>

#include "solver/fem/wall_mesh.h"
#include "solver/output/folder.h"
#include "solver/output/means.h"

// Also adds each wall's figures to the object `summary`, on rank 0. Collective.
PetscErrorCode wall_table_write(const WallMesh *walls, const NodalArray means[MEAN_ARRAY_COUNT],
                                Folder *folder, json_t *summary);
