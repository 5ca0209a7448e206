#include "solver/fem/supply.h"

#include "proto/base/memory.h"

static void add_side(Supply *supply, const Constraints *constraints, Facet facet) {
    const Space *space = constraints->space;
    Side side = side_of(&space->element, space->mesh, facet);
    for (int k = 0; k < side.node_count; k++) {
        int frame = constraints->frames.of_node[side.nodes[k]];
        if (frame >= 0)
            supply->nodes[supply->count++] =
                (struct SupplyNode){frame, side_nodal_normal(&side, k)};
    }
}

Supply supply_create(const Constraints *constraints) {
    const Space *space = constraints->space;
    Supply supply = {0};
    for (size_t b = 0; b < space->spec->boundary_count; b++) {
        const Facets *facets = &space->domain->boundaries[b];
        Hold hold = boundary_hold(&space->spec->boundaries[b]);
        if (!boundary_gives_velocity(space->spec->boundaries[b].kind) || hold_is_still(&hold))
            continue;
        supply.nodes =
            memory_resize(supply.nodes, supply.count + (size_t)facets->count * MAX_SIDE_NODES,
                          sizeof *supply.nodes);
        for (const Facet *facet = facets->items; facet < facets->items + facets->count; facet++)
            if (space->holds_cell[facet->cell] && facet_bounds_fluid(space->domain, *facet) &&
                !facet_touches_solid(space->domain, *facet))
                add_side(&supply, constraints, *facet);
    }
    return supply;
}

void supply_destroy(Supply *supply) {
    free(supply->nodes);
}

double supply_flow(const Supply *supply, const Constraints *constraints) {
    double flow = 0;
    for (int i = 0; i < supply->count; i++)
        flow -=
            vector_dot(supply->nodes[i].normal, constraints->velocities[supply->nodes[i].frame]);
    return flow;
}
