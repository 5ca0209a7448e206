// Integrals over this rank's cells, by the kernels for the job's geometry and this processor.
// Nothing here communicates.
#pragma once

#include "solver/fem/space.h"

typedef enum {
    CELLS_ALL,
    // At least the fluid's cells around the nodes that `watch` was given for the set.
    CELLS_WATCHED,
    CELLS_AT_WALLS,
    CELLS_SOLID,
} CellSet;

typedef struct Volume Volume;
struct Volume {
    void (*destroy)(Volume *volume);
    void (*watch)(Volume *volume, CellSet set, const bool *nodes);

    // Adds to local `rows`. Returns a cell that the displacement has turned inside out, or -1.
    int (*add_residual)(const Volume *volume, CellSet cells, const Fields *fields, double *rows);
    // Adds the squared L² norm of each field.
    void (*add_squares)(const Volume *volume, const double *values, double squares[FIELD_COUNT]);
    // The largest |u| and |(u·∇)u| at the middles of the fluid's cells, as they were at rest.
    void (*find_convection)(const Volume *volume, const double *values, double largest[2]);

    // The Jacobian of momentum and continuity in velocity and pressure. The solid's displacement
    // follows its velocity; the fluid's mesh is held still.
    PetscErrorCode (*flow_matrix)(const Volume *volume, CellSet cells, const Fields *fields,
                                  MatrixSink sink);
    // The constant matrix of the mesh's equation; a component at a time unless `coupled`.
    PetscErrorCode (*mesh_matrix)(const Volume *volume, bool coupled, MatrixSink sink);
};

Volume *volume_create(const Space *space);
bool volume_cell_is_curved(const Mesh *mesh, int cell);

// One for each build of volume_kernels.c. `stiffness` and `curved` are per cell of the mesh.
typedef Volume *VolumeMaker(const Space *space, const double *stiffness, const bool *curved);
VolumeMaker volume_plane_baseline, volume_revolved_baseline, volume_space_baseline;
VolumeMaker volume_plane_avx2, volume_revolved_avx2, volume_space_avx2;
VolumeMaker volume_plane_avx512, volume_revolved_avx512, volume_space_avx512;
