#include "proto/spec/outlets.h"

#include <string.h>

// Shares that are this close to the whole are rounded ones, as three of 0.333.
static const double ROUNDED = 2e-3;

void read_windkessel(Node node, BoundarySpec *boundary) {
    WindkesselSpec *windkessel = &boundary->windkessel;
    if (!read_object(node, NAMES("proximal_resistance", "distal_resistance", "capacitance",
                                 "distal_pressure", "initial_pressure")))
        return;
    windkessel->proximal_resistance = read_constant(
        node_required(node, "proximal_resistance", "the resistance before the capacitor, or 0"),
        NOT_NEGATIVE);
    windkessel->distal_resistance = read_constant(
        node_required(node, "distal_resistance", "the resistance beside the capacitor"),
        NOT_NEGATIVE);
    windkessel->capacitance =
        read_constant(node_required(node, "capacitance", "the compliance, or 0"), NOT_NEGATIVE);
    windkessel->distal_pressure =
        read_constant(node_default(node, "distal_pressure", json_integer(0)), ANY_NUMBER);
    Node initial =
        node_default(node, "initial_pressure", canonical_number(windkessel->distal_pressure));
    windkessel->initial_pressure = read_constant(initial, ANY_NUMBER);
    if (windkessel->capacitance == 0 || windkessel->distal_resistance == 0)
        boundary->kind = BOUNDARY_RESISTANCE;
}

static bool brings_flow(const BoundarySpec *boundary) {
    for (int k = 0; k < 3 && boundary_gives_velocity(boundary->kind); k++)
        if (boundary->value[k] &&
            (boundary->kind == BOUNDARY_INFLOW || !expression_is_zero(boundary->value[k])))
            return true;
    return false;
}

// The choice does not depend on the order of the keys.
static bool is_larger(const BoundarySpec *one, const BoundarySpec *other) {
    double excess = one->flow_share.share - other->flow_share.share;
    return excess > 0 || (excess == 0 && strcmp(one->name, other->name) > 0);
}

void review_flow_shares(Node section, Spec *spec) {
    BoundarySpec *largest = NULL, *end = spec->boundaries + spec->boundary_count;
    double sum = 0;
    bool has_inlet = false;
    for (BoundarySpec *boundary = spec->boundaries; boundary < end; boundary++) {
        has_inlet |= brings_flow(boundary);
        sum += boundary->flow_share.share;
        if (boundary->kind == BOUNDARY_FLOW_SHARE && (!largest || is_larger(boundary, largest)))
            largest = boundary;
    }
    if (!largest || section.reader->fault_count > 0)
        return;
    Node node = node_member(node_member(section, largest->name), "flow_share");
    if (!has_inlet)
        node_fault(node, "is a share of what the `inflow` and `velocity` boundaries bring in, and "
                         "there is none; under a given pressure, split the flow with `resistance`");
    if (sum > 1 + ROUNDED)
        node_fault(node, "and the other shares add up to %g, which is more than the whole", sum);
    largest->flow_share.takes_rest = sum >= 1 - ROUNDED;
    for (BoundarySpec *boundary = spec->boundaries; boundary < end; boundary++)
        boundary->flow_share.share /= largest->flow_share.takes_rest ? sum : 1;
}
