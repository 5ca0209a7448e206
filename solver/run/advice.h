// The warnings, each of which a job gives once.
#pragma once

#include "solver/fem/model.h"
#include "solver/output/journal.h"
#include "solver/stepper/stepper.h"

typedef struct {
    const Spec *spec;
    const Domain *domain;
    Model *model;
    Journal *journal;

    int strain; // grows with each step in a row that struggles to meet the tolerance
    int warned_of_tolerance, warned_of_backflow, warned_of_leak, warned_of_inlet;
} Advice; // starts with only the first four set

// `impulsive` may be NULL. `change` is the share of the initial velocity that was not consistent.
void advice_on_start(const Advice *advice, const BoundarySpec *impulsive, double change);

// Collective. `state` is the last accepted one. May add to the message of a fatal failure.
PetscErrorCode advice_on_attempt(Advice *advice, Attempt *attempt, Vec state);

PetscErrorCode advice_archive(Advice *advice, const Archive *archive);
