// An outlet with a given share s of the supply S, the net flow that prescribed velocities bring in.
// Its unknown is P, the uniform pressure that this takes. With Q its outflow:
//     s S − Q = 0,    or P = 0 if it takes what the others leave.
#include "solver/boundary/open.h"

static Load load(const BoundarySpec *boundary, GivenAt at, Failure *failure) {
    (void)boundary, (void)at, (void)failure;
    return (Load){0};
}

static SideFlux flux_with(const SideSetting *setting, Vector force, double outflow) {
    return (SideFlux){force, {setting->boundary->flow_share.takes_rest ? 0 : -outflow}};
}

static SideFlux flux(const SideSetting *setting, const SidePoint *at) {
    return flux_with(setting, open_force(setting, at->own[0], at), open_outflow(at));
}

static SideFlux flux_change(const SideSetting *setting, const SidePoint *at, const SidePoint *by) {
    return flux_with(setting, open_force_change(setting, at->own[0], at, by->own[0], by),
                     open_outflow_change(at, by));
}

static void start(const BoundarySpec *boundary, double *values) {
    (void)boundary;
    values[0] = 0;
}

static void add_rows(const BoundarySpec *boundary, const double *values, const double *rates,
                     bool whole, double *rows) {
    (void)rates, (void)whole;
    rows[0] += boundary->flow_share.takes_rest ? values[0] : 0;
}

static double supply_share(const BoundarySpec *boundary) {
    return boundary->flow_share.takes_rest ? 0 : boundary->flow_share.share;
}

const BoundaryType FLOW_SHARE_BOUNDARY = {
    .load = load,
    .floats = true,
    .flux = flux,
    .flux_change = flux_change,
    .own = {1, .is_pressure = {true}, start, add_rows, supply_share}};
