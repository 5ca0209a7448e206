// An approximate inverse of a matrix, made once and applied many times. Every call is
// collective.
//
// The matrix is a MATIS, as lu.h describes it. In a flow's, each rank's rows are its velocities,
// then its pressures.
#pragma once

#include <petscmat.h>
#include <stdbool.h>

typedef struct Inverse Inverse;
struct Inverse {
    // Every matrix must have the pattern of the first. `singular` is the same on every rank.
    PetscErrorCode (*set_up)(Inverse *inverse, Mat matrix, bool *singular);
    // Both arrays hold this rank's rows. For factors they may be the same array.
    PetscErrorCode (*apply)(Inverse *inverse, const double *right_side, double *solution);
    PetscErrorCode (*destroy)(Inverse *inverse);

    bool fell_back; // the latest set-up was left to a much slower method
};

// LU factors. `plan` starts as NULL, and is shared by the inverses of one pattern.
typedef struct LuPlan LuPlan;
Inverse *inverse_direct(LuPlan **plan);

// These two only precondition: one pass of block factors, and one cycle of multigrid.
Inverse *inverse_split(int velocity_rows);
Inverse *inverse_multigrid(void);

static inline PetscErrorCode inverse_destroy(Inverse **inverse) {
    Inverse *old = *inverse;
    *inverse = NULL;
    return old ? old->destroy(old) : 0;
}
