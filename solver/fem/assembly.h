// The discrete equations: all their terms, with the spec's values at one time.
// Every call is collective.
#pragma once

#include "solver/fem/surface.h"
#include "solver/fem/tangent.h"
#include "solver/fem/volume.h"

typedef struct Assembly {
    Space space;
    Constraints constraints;
    Enclosures enclosures;
    Background background;
    Volume *volume;
    Tangent *tangent; // may be NULL
    Surface *surface;
    double t;                          // of the given values; NaN before they are set
    double *fluid_force, *solid_force; // as in Fields

    // Of the latest residual. The state is borrowed.
    Vec state, rate;
    double shift;
    bool tangent_is_set;
} Assembly;

// `assembly` must not move afterwards.
PetscErrorCode assembly_create(MPI_Comm comm, const Spec *spec, const Domain *domain,
                               Assembly *assembly);
PetscErrorCode assembly_destroy(Assembly *assembly);

PetscErrorCode assembly_set_time(Assembly *assembly, double t, Failure *failure);

// The vectors behind a Fields. `direction` may be NULL.
typedef struct {
    Vec state, rate, direction;
} FieldVectors;

PetscErrorCode assembly_read(const Assembly *assembly, FieldVectors vectors, double shift,
                             Fields *fields);
PetscErrorCode assembly_end_read(FieldVectors vectors, Fields *fields);

// As in System.
PetscErrorCode assembly_constrain(Assembly *assembly, const Stage *stage, Vec state,
                                  Failure *failure);
PetscErrorCode assembly_residual(Assembly *assembly, const Stage *stage, Vec state, Vec direction,
                                 Vec result, Failure *failure);
// J direction, at the stage and the state of the latest residual.
PetscErrorCode assembly_change(Assembly *assembly, Vec direction, Vec result);
PetscErrorCode assembly_norms(const Assembly *assembly, Vec vector, double norms[FIELD_COUNT]);

PetscErrorCode assembly_flow_matrix(Assembly *assembly, const Stage *stage, Vec state,
                                    MatrixSink sink);
