// A pure resistance. Its unknown is P, the pressure on its boundary. With Q its outflow:
//     P − p_d − R Q = 0
#include "solver/boundary/open.h"

static Load load(const BoundarySpec *boundary, GivenAt at, Failure *failure) {
    (void)at, (void)failure;
    return (Load){.pressure = boundary->windkessel.distal_pressure};
}

static SideFlux flux_with(const SideSetting *setting, Vector force, double outflow) {
    const WindkesselSpec *spec = &setting->boundary->windkessel;
    return (SideFlux){force, {-(spec->proximal_resistance + spec->distal_resistance) * outflow}};
}

static SideFlux flux(const SideSetting *setting, const SidePoint *at) {
    return flux_with(setting, open_force(setting, at->own[0], at), open_outflow(at));
}

static SideFlux flux_change(const SideSetting *setting, const SidePoint *at, const SidePoint *by) {
    return flux_with(setting, open_force_change(setting, at->own[0], at, by->own[0], by),
                     open_outflow_change(at, by));
}

static void start(const BoundarySpec *boundary, double *values) {
    values[0] = boundary->windkessel.distal_pressure;
}

static void add_rows(const BoundarySpec *boundary, const double *values, const double *rates,
                     bool whole, double *rows) {
    (void)rates;
    rows[0] += values[0] - (whole ? boundary->windkessel.distal_pressure : 0);
}

const BoundaryType RESISTANCE_BOUNDARY = {.load = load,
                                          .flux = flux,
                                          .flux_change = flux_change,
                                          .own = {1, .is_pressure = {true}, start, add_rows}};
