// Checks the inlets and outlets, each as a whole.
#include <stdlib.h>

#include "proto/domain/inlets.h"
#include "proto/domain/placement.h"
#include "proto/mesh/cell.h"
#include "proto/mesh/words.h"

static const double ALONG = 1e-6; // the sine of an angle that is round-off

static void check_some_remain(const Placement *placement, int b) {
    const BoundarySpec *boundary = &placement->spec->boundaries[b];
    if (!boundary_is_lumped(boundary->kind) || placement->selections[b].count > 0)
        return;
    char *pointer = placement_pointer("boundaries", boundary->name, NULL);
    diagnostics_add(placement->faults, pointer,
                    "the other boundaries leave no %s for this %s; remove one of them",
                    words_for(placement->domain->mesh->dimension)->facet,
                    boundary->kind == BOUNDARY_WINDKESSEL ? "Windkessel"
                    : boundary->kind == BOUNDARY_INFLOW   ? "inflow"
                                                          : "outlet");
    free(pointer);
}

static void check_inlet_is_flat(const Placement *placement, int b) {
    const BoundarySpec *boundary = &placement->spec->boundaries[b];
    char *why = boundary->kind == BOUNDARY_INFLOW
                    ? inlet_objection(placement->domain->mesh, placement->domain->boundaries[b])
                    : NULL;
    if (!why)
        return;
    char *pointer = placement_pointer("boundaries", boundary->name, "inflow");
    diagnostics_add(placement->faults, pointer,
                    "needs a flat inlet, and \"%s\" is curved or bent: %s; cut the vessel with a "
                    "plane, give each flat part an `inflow` of its own, or give a `velocity`",
                    boundary->name, why);
    free(pointer);
    free(why);
}

// Whether fluid may leave through a boundary at whatever rate the others leave to it.
static bool is_free_outlet(const Placement *placement, size_t b) {
    const BoundarySpec *boundary = &placement->spec->boundaries[b];
    const Domain *domain = placement->domain;
    for (int f = 0; f < domain->boundaries[b].count && boundary->kind != BOUNDARY_FLOW_SHARE; f++) {
        Facet facet = domain->boundaries[b].items[f];
        Point normal = side_normal(domain->mesh, facet);
        bool open = boundary_is_open(boundary->kind);
        for (int k = 0; k < domain->mesh->dimension && boundary->kind == BOUNDARY_VELOCITY; k++)
            open |= !boundary->value[k] && fabs(normal.at[k]) > ALONG * point_length(normal);
        if (open && !domain->solid[facet.cell])
            return true;
    }
    return false;
}

static void check_flow_shares(const Placement *placement) {
    const Spec *spec = placement->spec;
    const BoundarySpec *last = NULL, *other = NULL;
    bool whole = false;
    double sum = 0;
    for (size_t b = 0; b < spec->boundary_count; b++) {
        const BoundarySpec *boundary = &spec->boundaries[b];
        last = boundary->kind == BOUNDARY_FLOW_SHARE ? boundary : last;
        other = is_free_outlet(placement, b) ? boundary : other;
        whole |= boundary->flow_share.takes_rest;
        sum += boundary->flow_share.share;
    }
    if (!last || whole == !other)
        return;
    char *pointer = placement_pointer("boundaries", last->name, "flow_share");
    if (other)
        diagnostics_add(placement->faults, pointer,
                        "the shares add up to 1, which leaves no flow for \"%s\"; lower them, or "
                        "make that a wall",
                        other->name);
    else
        diagnostics_add(placement->faults, pointer,
                        "the shares add up to %g, and no other outlet takes the rest; make them "
                        "add up to 1, or give one outlet a `pressure`",
                        sum);
    free(pointer);
}

void check_openings(const Placement *placement) {
    for (int b = 0; b < (int)placement->spec->boundary_count; b++) {
        check_some_remain(placement, b);
        check_inlet_is_flat(placement, b);
    }
    check_flow_shares(placement);
}
