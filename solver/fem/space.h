// Where each unknown lives.
//
// A rank's vector holds the unknowns it owns, then ghosts of those it shares. Both parts run
// velocity, pressure, the boundaries' own unknowns, displacement; a vector's components are side by
// side.
#pragma once

#include <petscsf.h>

#include "proto/mesh/mesh.h"
#include "solver/element/element.h"
#include "solver/fem/model.h"

typedef struct {
    MPI_Comm comm;
    bool distributed;
    const Spec *spec;
    const Domain *domain;
    const Mesh *mesh;
    Element element;
    int *cells; // this rank's
    int cell_count;
    bool *holds_cell;        // per cell of the mesh
    bool *in_solid;          // per node of the mesh
    int *index[FIELD_COUNT]; // per field and node of the mesh: its first local entry, or -1
    int own_index, own_size; // of the boundaries' own unknowns, which rank 0 owns
    int *own_of_boundary;    // per boundary of the spec: the local entry of its first one
    PetscInt field_start[FIELD_COUNT + 1]; // of the owned part; pressure includes the own unknowns
    int owned_size, local_size;
    int ghost_displacement_start;
    Vec layout;
    MeshOrder mesh_order;
    PetscSF to_mesh_order; // its roots are on rank 0
} Space;

// Local arrays, ghosts included, at which equations are evaluated.
typedef struct {
    const double *state, *rate;
    const double *direction; // NULL for none; it changes the rate `shift` times as much
    double shift;
    // Per unit mass, indexed as velocity; NULL for none. The fluid's leaves out what the background
    // pressure balances.
    const double *fluid_force, *solid_force;
    bool change_only;   // leaves out the residual itself, and gives J direction alone
    bool finite_strain; // takes a linear solid as one of Saint Venant and Kirchhoff
} Fields;

// Receives a small dense matrix, row by row, whose rows and columns are the given local entries.
typedef struct {
    void *context;
    PetscErrorCode (*add)(void *context, int size, const int *entries, const double *values);
} MatrixSink;

// `space` must not move afterwards.
PetscErrorCode space_create(MPI_Comm comm, const Spec *spec, const Domain *domain, Space *space);
PetscErrorCode space_destroy(Space *space);

static inline bool space_owns(const Space *space, int index) {
    return index >= 0 && index < space->owned_size;
}

static inline int space_components(const Space *space, Field field) {
    return field == FIELD_PRESSURE ? 1 : space->element.dimension;
}

// Lends a vector's local array, with ghosts brought up to date. A NULL vector gives NULL.
PetscErrorCode space_read(const Space *space, Vec vector, const double **values);
PetscErrorCode space_end_read(Vec vector, const double **values);
// Lends a zeroed local array to add into. The end adds the ghosts to their owners.
PetscErrorCode space_assemble(const Space *space, Vec vector, double **values);
PetscErrorCode space_end_assemble(const Space *space, Vec vector, double **values);

PetscErrorCode space_sum(const Space *space, double *values, int count);
PetscErrorCode space_max(const Space *space, double *values, int count);
// Gives every rank the failure of the first rank that has one.
PetscErrorCode space_share_failure(const Space *space, Failure *failure);
// The square roots of a lumped mass matrix.
PetscErrorCode space_weights(const Space *space, Vec weights);
