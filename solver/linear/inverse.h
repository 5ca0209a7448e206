// An approximate inverse of a flow's matrix, made once and applied many times. Every call is
// collective.
//
// The matrix is a MATIS, as lu.h describes it. Each rank's rows are its velocities, then its
// pressures.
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
    // NULL for an inverse that is good by itself. Otherwise it only preconditions a Krylov method,
    // for which these bring each row of a residual to a common unit.
    const double *row_scales;
};

// LU factors. `plan` starts as NULL, and is shared by the inverses of one pattern.
typedef struct LuPlan LuPlan;
Inverse *inverse_direct(LuPlan **plan);

// One pass of a block preconditioner. `elastic` says that some velocities are a solid's.
Inverse *inverse_split(int velocity_rows, bool elastic);

static inline PetscErrorCode inverse_destroy(Inverse **inverse) {
    Inverse *old = *inverse;
    *inverse = NULL;
    return old ? old->destroy(old) : 0;
}
