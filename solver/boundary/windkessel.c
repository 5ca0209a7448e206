// A three-element Windkessel. Its unknowns are P, the pressure on its boundary, and the
// capacitor's p_c. With Q its outflow:
//     P − p_c − R_p Q = 0        C ∂t p_c + (p_c − p_d) / R_d − Q = 0
#include "solver/boundary/open.h"

enum { OUTLET, CAPACITOR, UNKNOWNS };

static Load load(const BoundarySpec *boundary, GivenAt at, Failure *failure) {
    (void)at, (void)failure;
    return (Load){.pressure = boundary->windkessel.distal_pressure};
}

static SideFlux flux_with(const SideSetting *setting, Vector force, double outflow) {
    return (SideFlux){force,
                      {[OUTLET] = -setting->boundary->windkessel.proximal_resistance * outflow,
                       [CAPACITOR] = -outflow}};
}

static SideFlux flux(const SideSetting *setting, const SidePoint *at) {
    return flux_with(setting, open_force(setting, at->own[OUTLET], at), open_outflow(at));
}

static SideFlux flux_change(const SideSetting *setting, const SidePoint *at, const SidePoint *by) {
    return flux_with(setting, open_force_change(setting, at->own[OUTLET], at, by->own[OUTLET], by),
                     open_outflow_change(at, by));
}

static void start(const BoundarySpec *boundary, double *values) {
    values[OUTLET] = values[CAPACITOR] = boundary->windkessel.initial_pressure;
}

static void add_rows(const BoundarySpec *boundary, const double *values, const double *rates,
                     bool whole, double *rows) {
    const WindkesselSpec *spec = &boundary->windkessel;
    double drop = values[CAPACITOR] - (whole ? spec->distal_pressure : 0);
    rows[OUTLET] += values[OUTLET] - values[CAPACITOR];
    rows[CAPACITOR] += spec->capacitance * rates[CAPACITOR] + drop / spec->distal_resistance;
}

const BoundaryType WINDKESSEL_BOUNDARY = {
    .load = load,
    .flux = flux,
    .flux_change = flux_change,
    .own = {UNKNOWNS, .is_pressure = {[OUTLET] = true}, start, add_rows}};
