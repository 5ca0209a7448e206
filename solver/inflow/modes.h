// The unsteady flow of a Newtonian fluid along an endless duct, for any flow rate Q(t).
//
// It is Q times the steady profile, plus modes that carry no flow. Each of those decays at its own
// rate λ and is driven by the change of Q alone: a' + λ a = −c Q'. That is integrated exactly for a
// piecewise quadratic Q.
#pragma once

#include "solver/inflow/rate.h"
#include "solver/inflow/section.h"

typedef struct Modes Modes;

// `steady` has the speeds for a unit of flow, and `initial` those just before t = 0. The section
// and `steady` must outlive the result.
Modes *modes_create(const Spec *spec, const Section *section, FlowRate rate, const double *steady,
                    const double *initial);
void modes_destroy(Modes *modes);
void modes_find_speeds(Modes *modes, double t, double *speeds, Failure *failure);
