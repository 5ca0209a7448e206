#include "solver/fem/force.h"

#include "proto/base/memory.h"
#include "solver/fem/solution.h"

static bool has_marked_node(const Mesh *mesh, Facet facet, const bool *nodes) {
    for (int k = 0; k < mesh_simplex(mesh)->side->node_count; k++)
        if (nodes[mesh_side_node(mesh, facet, k)])
            return true;
    return false;
}

static Facets find_neighbours(const Space *space, const bool *nodes, const bool *walls) {
    Facets found = {0};
    for (int c = 0; c < space->cell_count; c++)
        for (int side = 0; side < space->element.simplex->vertex_count; side++) {
            Facet facet = {space->cells[c], side};
            if (!facet_bounds_fluid(space->domain, facet) ||
                walls[mesh_side_facet(space->mesh, facet.cell, side)] ||
                !has_marked_node(space->mesh, facet, nodes))
                continue;
            found.items = memory_resize(found.items, found.count + 1, sizeof facet);
            found.items[found.count++] = facet;
        }
    return found;
}

// A wall of a single facet has fluid on both sides, since the mesh cannot be cut along it.
static bool is_section(const Constraints *constraints, Facet facet) {
    const Space *space = constraints->space;
    bool held = true;
    for (int k = 0; k < space->element.simplex->side->node_count; k++)
        held &= frames_at(&constraints->frames, mesh_side_node(space->mesh, facet, k)) != NULL;
    return !held && !facet_bounds_fluid(space->domain, facet);
}

static void mark_wall(ForceGauge *gauge, const Space *space, Facet facet) {
    for (int k = 0; k < space->element.simplex->side->node_count; k++) {
        int node = mesh_side_node(space->mesh, facet, k);
        if (!gauge->nodes[node] && space->index[FIELD_VELOCITY][node] >= 0)
            gauge->entries[gauge->entry_count++] = space->index[FIELD_VELOCITY][node];
        gauge->nodes[node] = true;
    }
}

ForceGauge force_gauge_create(Assembly *assembly, const Facets *facets) {
    const Space *space = &assembly->space;
    const Mesh *mesh = space->mesh;
    ForceGauge gauge = {.nodes = memory_array(mesh->node_count, sizeof(bool)),
                        .entries = memory_array(MAX_SIDE_NODES * facets->count, sizeof(int)),
                        .walls = {memory_array(facets->count, sizeof(Facet)), 0},
                        .sections = {memory_array(facets->count, sizeof(Facet)), 0}};
    bool *walls = memory_array(mesh_facet_count(mesh), sizeof *walls);
    for (int f = 0; f < facets->count; f++) {
        Facet facet = facets->items[f];
        Facets *list = is_section(&assembly->constraints, facet) ? &gauge.sections : &gauge.walls;
        if (list == &gauge.walls) {
            walls[mesh_side_facet(mesh, facet.cell, facet.side)] = true;
            mark_wall(&gauge, space, facet);
            if (!facet_bounds_fluid(space->domain, facet))
                continue; // what lies on its two sides cancels
        }
        if (space->holds_cell[facet.cell])
            list->items[list->count++] = facet;
    }
    gauge.neighbours = find_neighbours(space, gauge.nodes, walls);
    free(walls);
    assembly->volume->watch(assembly->volume, CELLS_WATCHED, gauge.nodes);
    return gauge;
}

void force_gauge_destroy(ForceGauge *gauge) {
    free(gauge->nodes);
    free(gauge->entries);
    free(gauge->walls.items);
    free(gauge->sections.items);
    free(gauge->neighbours.items);
}

static Vector spilled_traction(const ForceGauge *gauge, const Space *space, const double *state,
                               Facet facet) {
    Side side = side_of(&space->element, space->mesh, facet);
    Vector sum = {0};
    for (int q = 0; q < side.point_count; q++) {
        Basis basis = element_side_point(&space->element, facet.side, q);
        Point at = solution_at(space, state, facet.cell, &basis).point;
        Tensor stress = moving_fluid_flux(fluid_of(&space->spec->fluid), at).stress;
        Vector traction = tensor_apply(stress, normal_of(side.tangents[q]));
        for (int k = 0; k < side.node_count; k++)
            if (gauge->nodes[side.nodes[k]])
                sum = vector_add_scaled(sum, space->element.side.points[q].quadratic[k], traction);
    }
    return sum;
}

// What the cells' equations leave out: the background, and in the gradient form the part μ ∇uᵀ of
// the stress, which the wall's own motion determines.
static Vector force_left_out(const Assembly *assembly, const double *state, Facet facet) {
    const Space *space = &assembly->space;
    Fluid fluid = fluid_of(&space->spec->fluid);
    Side side = side_of(&space->element, space->mesh, facet);
    Vector velocity[MAX_SIDE_NODES], displacement[MAX_SIDE_NODES], sum = {0};
    solution_gather(space, state, FIELD_VELOCITY, side.node_count, side.nodes, velocity);
    solution_gather(space, state, FIELD_DISPLACEMENT, side.node_count, side.nodes, displacement);
    for (int q = 0; q < side.point_count; q++) {
        Slopes tangents = slopes_add(side.tangents[q], side_slopes(&side, q, displacement));
        Vector position = vector_add(side.positions[q], side_value(&side, q, displacement));
        sum =
            vector_add_scaled(sum, background_in_cell(&assembly->background, facet.cell, position),
                              normal_of(tangents));
        if (!fluid.symmetric_stress)
            sum = vector_add_scaled(sum, fluid.viscosity,
                                    normal_change(tangents, side_slopes(&side, q, velocity)));
    }
    return sum;
}

// Of the fluid behind it, on that which its normal points to.
static Vector force_on_section(const Assembly *assembly, const double *state, Facet facet) {
    const Space *space = &assembly->space;
    Side side = side_of(&space->element, space->mesh, facet);
    Vector sum = {0};
    for (int q = 0; q < side.point_count; q++) {
        Basis basis = element_side_point(&space->element, facet.side, q);
        Sample sample = solution_in_full(&assembly->background, state, facet.cell, &basis);
        Vector normal = solution_normal(sample.point, normal_of(side.tangents[q]));
        sum = vector_subtract(sum, solution_traction(space->spec, sample.point, normal));
    }
    return sum;
}

Vector force_gauge_read(const ForceGauge *gauge, const Assembly *assembly, const double *state,
                        const double *rows) {
    const Space *space = &assembly->space;
    Vector sum = {0};
    for (int i = 0; i < gauge->entry_count; i++)
        sum = vector_subtract(sum, vector_at(rows + gauge->entries[i], space->element.dimension));
    for (int f = 0; f < gauge->neighbours.count; f++)
        sum = vector_add(sum, spilled_traction(gauge, space, state, gauge->neighbours.items[f]));
    for (int f = 0; f < gauge->walls.count; f++)
        sum = vector_add(sum, force_left_out(assembly, state, gauge->walls.items[f]));
    for (int f = 0; f < gauge->sections.count; f++)
        sum = vector_add(sum, force_on_section(assembly, state, gauge->sections.items[f]));
    if (space->element.revolved) // radial forces cancel round the axis
        sum.at[1] = 0;
    return sum;
}
