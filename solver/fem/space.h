// Where each unknown lives.
//
// A rank's vector holds the unknowns it owns, then ghosts of those it shares. Both parts run
// velocity, pressure, the boundaries' own unknowns, displacement; a vector's components are side by
// side.
//
// The domain and the mesh are this rank's part, as proto/domain/part.h describes it. Only the nodes
// of its own cells have entries. Whatever is added up over cells or facets leaves out the halo.
#pragma once

#include <petscvec.h>

#include "proto/mesh/mesh.h"
#include "solver/element/element.h"
#include "solver/fem/model.h"
#include "solver/fem/rows.h"

typedef struct Space {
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
    Rows nodes; // those that this rank owns, among the whole mesh's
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

static inline bool space_owns_node(const Space *space, int node) {
    return space_owns(space, space->index[FIELD_VELOCITY][node]);
}

// Whether it is one of this rank's own cells; -1 is not.
static inline bool space_holds(const Space *space, int cell) {
    return cell >= 0 && space->holds_cell[cell];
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

// A field of a local array, as a row of `columns` for each node of the mesh; zero where this rank
// has none. Release with free().
double *space_field_at_nodes(const Space *space, const double *values, Field field, int columns);
// Of such rows, replaces those at the nodes of this rank's cells with their sums over the ranks
// whose cells have those nodes.
PetscErrorCode space_sum_at_nodes(const Space *space, int columns, double *rows);

PetscErrorCode space_sum(const Space *space, double *values, int count);
PetscErrorCode space_max(const Space *space, double *values, int count);
// Whether it holds on any rank.
bool space_any(const Space *space, bool holds);
// Gives every rank the item of the first rank that `has` one, if any has.
PetscErrorCode space_share_first(const Space *space, bool *has, void *item, size_t size);
// The same for a failure.
PetscErrorCode space_share_failure(const Space *space, Failure *failure);
// The same for a warning, of which each rank may have added one after the `known` ones.
PetscErrorCode space_share_warnings(const Space *space, Warnings *warnings, size_t known);
// The square roots of a lumped mass matrix.
PetscErrorCode space_weights(const Space *space, Vec weights);
