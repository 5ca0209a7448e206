// A job that asks for an accuracy is run again with shorter steps if its error turns out too large.
// Every rank comes to the same decisions.
#pragma once

#include "proto/domain/domain.h"
#include "solver/output/journal.h"
#include "solver/stepper/audit.h"

// Why there is to be no further pass.
typedef enum {
    VERDICT_MET,
    VERDICT_REPEAT,
    VERDICT_RUNAWAY,
    VERDICT_TOO_DEAR,
    VERDICT_NO_GAIN,
} Verdict;

typedef struct {
    TimeSpec options; // the spec's, with the breakpoints that the survey has found
    Units units;
    Survey survey;
    Goal goal;
    double unknowns;
    int number;           // from 1; 0 if the job asks for no accuracy
    double earlier_error; // of the pass before
    double first_steps;   // of the first pass
} Passes;                 // starts as {0}, and must not move

void passes_prepare(Passes *passes, const Spec *spec, const Domain *domain, const Forcing *forcing);
void passes_release(Passes *passes);
PetscErrorCode passes_archive(Passes *passes, const Archive *archive);

// Of a stepper that has finished.
Verdict passes_judge(const Passes *passes, const Stepper *stepper);
// Sets the goal of the next pass, from the one that has finished.
void passes_advance(Passes *passes, const Stepper *stepper);
// Gives the warning `accuracy_not_met`, if the last pass calls for it.
void passes_warn(const Passes *passes, const Stepper *stepper, Journal *journal);
