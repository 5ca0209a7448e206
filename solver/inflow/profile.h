// The speeds across an inlet, as a function of time alone. So a step may be tried at any time and
// in any order, and a checkpoint holds nothing of them.
#pragma once

#include "solver/algebra/failure.h"
#include "solver/inflow/section.h"

typedef struct Profile Profile;

// Takes over the section's arrays. `initial` has the speeds just before t = 0.
Profile *profile_create(const Spec *spec, const BoundarySpec *boundary, Section section,
                        const double *initial);
void profile_destroy(Profile *profile);

// Per node of the section; valid until the next call. `failure` may be NULL.
const double *profile_speeds(Profile *profile, double t, Failure *failure);
// The flow rate at the time of the latest call.
double profile_flow(const Profile *profile);
const Section *profile_section(const Profile *profile);
// Speeds that carry a unit of flow: over the whole inlet, and where they best make up for its rim.
const double *profile_shape(const Profile *profile);
const double *profile_remedy(const Profile *profile);
