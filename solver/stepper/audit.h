// The error of a whole run, carried along beside its solution, and the part of it that the next
// step may add.
#pragma once

#include "solver/stepper/outlook.h"

// What one pass over the run is to achieve.
struct Goal {
    double aim;                // its error, if the flow does not amplify that
    double refinement;         // steps are this many times shorter than their other limits allow
    double sizes[FIELD_COUNT]; // of the fields, if an earlier pass has shown them; otherwise 0
    bool pressure_has_memory;  // a Windkessel stores it, and its errors too
    Units units;
    const Survey *survey;
};

struct Audit {
    const Goal *goal;
    double accuracy;           // that the job asks for
    History errors;            // true solution less computed one, at the times of the latter
    Vec next;                  // at the end of the trial
    Outlook outlook, tried;    // without the trial, and with it
    double peaks[FIELD_COUNT]; // the largest norm of each field's error; infinite if it was lost
    // In the worst field, over its expected size: the sum of the local errors, the most that was
    // left of earlier ones at any step, and the largest error.
    double spent, kept, felt;
    double amplified;    // `kept` without the pressure, whose error is not passed on
    double within_until; // the time up to which the run has had the accuracy
    int steps, order_sum;
};

PetscErrorCode audit_create(const Trial *trial, const Goal *goal, Audit *audit);
PetscErrorCode audit_release(Audit *audit);
PetscErrorCode audit_archive(Audit *audit, const Archive *archive);

// Takes in the state at a start. `jolted` says that an impulse has just changed it.
PetscErrorCode audit_start(Audit *audit, const Trial *trial, bool jolted);

// Forgets the largest errors and sizes so far, at the start of a cycle. The error itself stays.
PetscErrorCode audit_reopen(Audit *audit, const Trial *trial);

// The goal's aim and refinement, eased where earlier errors have grown so much that new ones matter
// less.
double audit_aim(const Audit *audit);
double audit_refinement(const Audit *audit);
// The local error that a step may have, going by the accepted ones.
void audit_allowance(const Audit *audit, const Plan *plan, double allowed[FIELD_COUNT]);
// The same for a solved trial, whose own size counts too.
PetscErrorCode audit_allow(Audit *audit, Trial *trial);
// Carries the error across an estimated trial, if that can be done.
PetscErrorCode audit_carry(Audit *audit, Trial *trial, bool *carried);
// Enters the trial in the books. `between` is each field's error of interpolation within the step.
PetscErrorCode audit_accept(Audit *audit, const Trial *trial, const Estimate *estimate,
                            const double between[FIELD_COUNT], bool carried);

// The largest error of a field so far, over its size; 0 for a field that is zero. Beyond 1 it says
// only how fast errors grow.
double audit_error(const Audit *audit, Field field);
// The same over the size that the field is expected to reach, where that is larger.
double audit_running_error(const Audit *audit, Field field);
// Whether the error is small enough for its linearised equations to describe it.
bool audit_is_linear(const Audit *audit);
