// Whether a steady solution is one that a flow would keep: whether some small disturbance grows.
#pragma once

#include "solver/stepper/arnoldi.h"
#include "solver/stepper/yardstick.h"

enum { WATCHED_FREQUENCIES = 128 };

typedef enum {
    STABILITY_OPEN,
    STABILITY_STABLE,
    STABILITY_UNSTABLE,
    STABILITY_UNDECIDED,
} StabilityVerdict;

// A mode that neither grows nor decays, and that the flow may or may not have.
typedef struct {
    double complex parts[ARNOLDI_ROWS]; // of it in each vector of the basis, over that in the first
    double gain;                        // the largest norm that those have had
} Suspect;

typedef struct {
    Tangent tangent;
    Arnoldi arnoldi;
    double lowest, highest; // of the angular frequencies that are watched
    double needed_gain;
    Suspect suspects[WATCHED_FREQUENCIES];
    int steps;
    StabilityVerdict verdict;
    double complex rate; // λ of the mode that grows
} Stability;             // must not move

// `state` is borrowed, and its data are those at `t`. `breadth` is the domain's least extent.
PetscErrorCode stability_open(const System *system, Newton *newton, Units units, double breadth,
                              double t, Vec state, Stability *stability);
PetscErrorCode stability_close(Stability *stability);
PetscErrorCode stability_archive(Stability *stability, const Archive *archive);

// One linear solve. It may lead to a verdict.
PetscErrorCode stability_advance(Stability *stability);
// Falls to 1 as modes that grow are ruled out.
double stability_doubt(const Stability *stability);
// The real part of the mode that grows, about as large as the flow.
PetscErrorCode stability_mode(const Stability *stability, Vec mode);
