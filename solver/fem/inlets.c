#include "solver/fem/inlets.h"

#include "proto/base/memory.h"
#include "proto/domain/inlets.h"
#include "solver/fem/holds.h"

// A slip wall that turns the flow by more than 60° stands in its way, as a wall without slip does.
static const double LEAST_SQUARED_COSINE = 0.25;

// Lists the nodes in the order in which the sides meet them.
static Section lay_out(const Space *space, Inlet *inlet) {
    Facets facets = inlet->facets;
    Section section = {.element = &space->element,
                       .cells = memory_array(facets.count, sizeof(SectionCell)),
                       .cell_count = facets.count};
    double(*directions)[MAX_DIMENSION] = memory_array(facets.count, sizeof *directions);
    inlet_directions(space->mesh, facets, directions);
    int *places = memory_array(space->mesh->node_count, sizeof *places); // one more than each
    inlet->nodes = memory_array((size_t)facets.count * MAX_SIDE_NODES, sizeof(InletNode));
    for (int f = 0; f < facets.count; f++) {
        Side side = side_of(&space->element, space->mesh, facets.items[f]);
        Vector direction = vector_at(directions[f], MAX_DIMENSION);
        section.cells[f] = section_cell(&side, direction);
        for (int k = 0; k < side.node_count; k++) {
            int *place = &places[side.nodes[k]];
            if (*place == 0) {
                inlet->nodes[inlet->node_count++] =
                    (InletNode){side.nodes[k], .direction = direction};
                *place = inlet->node_count;
            }
            InletNode *node = &inlet->nodes[*place - 1];
            node->normal = vector_add(node->normal, side_nodal_normal(&side, k));
            section.cells[f].nodes[k] = *place - 1;
        }
    }
    free(places);
    free(directions);
    section.node_count = inlet->node_count;
    section.pinned = memory_array(section.node_count, sizeof(bool));
    section.flows = memory_array(section.node_count, sizeof(double));
    return section;
}

static bool is_own(const Demand *demand, const Inlet *inlet) {
    return demand->boundary == inlet->boundary && demand->rank == HELD_BY_INFLOW;
}

// Zero if the inlet has no say at the node. Otherwise its part along the direction is 1.
static Vector unit_velocity(const Inlet *inlet, const Frame *frame, Vector direction) {
    double values[MAX_DIMENSION] = {0};
    for (int d = 0; frame && d < frame->count; d++)
        if (is_own(&frame->demands[d], inlet))
            values[d] = vector_dot(frame->demands[d].direction, direction);
    Vector velocity = frame ? frame_impose(frame, values, (Vector){0}) : (Vector){0};
    double along = vector_dot(velocity, direction);
    return along > LEAST_SQUARED_COSINE ? vector_scale(1 / along, velocity) : (Vector){0};
}

// The rim bears no shear where it lies on the axis or on a wall that lets the flow slip. Anywhere
// else, as beside another inlet or an open boundary, the duct that leads here has a wall.
static void pin_bare_rim(const Inlet *inlet, const Frames *frames, Section *section) {
    const Simplex *simplex = section->element->simplex->side;
    bool has_edges = simplex->dimension == 2;
    int first = has_edges ? simplex->vertex_count : 0; // of the nodes that stand for ridges
    int *sides_at = memory_array(section->node_count, sizeof *sides_at);
    for (int i = 0; i < section->cell_count * simplex->vertex_count; i++)
        sides_at[section->cells[i / simplex->vertex_count]
                     .nodes[first + i % simplex->vertex_count]]++;
    for (int i = 0; i < section->cell_count * simplex->vertex_count; i++) {
        const int *nodes = section->cells[i / simplex->vertex_count].nodes;
        int k = i % simplex->vertex_count, ridge = nodes[first + k];
        const Frame *frame = frames_at(frames, inlet->nodes[ridge].node);
        if (sides_at[ridge] > 1 || (frame && !is_own(frame->demands, inlet)))
            continue;
        section->pinned[ridge] = true;
        for (int end = 0; end < 2 && has_edges; end++)
            section->pinned[nodes[simplex->edges[k][end]]] = true;
    }
    free(sides_at);
}

static void tie_node(const Inlet *inlet, int i, Frames *frames) {
    const InletNode *node = &inlet->nodes[i];
    int place = frames->of_node[node->node];
    for (int d = 0; place >= 0 && d < frames->items[place].count; d++) {
        Demand *demand = &frames->items[place].demands[d];
        if (is_own(demand, inlet))
            demand->profiled =
                (Profiled){inlet->profile, i, vector_dot(demand->direction, node->velocity)};
    }
}

static Inlet create_inlet(const Space *space, size_t b, Frames *frames) {
    Inlet inlet = {.boundary = &space->spec->boundaries[b], .facets = space->domain->boundaries[b]};
    Section section = lay_out(space, &inlet);
    double *initial = memory_array(inlet.node_count, sizeof *initial);
    if (inlet.boundary->profile != PROFILE_PLUG)
        pin_bare_rim(&inlet, frames, &section);
    for (int i = 0; i < inlet.node_count; i++) {
        InletNode *node = &inlet.nodes[i];
        if (!section.pinned[i])
            node->velocity = unit_velocity(&inlet, frames_at(frames, node->node), node->direction);
        section.pinned[i] = vector_length(node->velocity) == 0;
        section.flows[i] = -vector_dot(node->normal, node->velocity);
        // A value that is not finite is for the initial state to report.
        GivenAt at = {"", NULL, frames->dimension, node_position(space->mesh, node->node), 0};
        initial[i] = vector_dot(node->direction,
                                given_vector(space->spec->initial.velocity, at, &(Failure){0}));
    }
    inlet.profile = profile_create(space->spec, inlet.boundary, section, initial);
    for (int i = 0; i < inlet.node_count; i++)
        tie_node(&inlet, i, frames);
    free(initial);
    return inlet;
}

Inlets inlets_create(const Space *space, Frames *frames) {
    Inlets inlets = {.items = memory_array(space->spec->boundary_count, sizeof(Inlet))};
    for (size_t b = 0; b < space->spec->boundary_count; b++)
        if (boundary_hold(&space->spec->boundaries[b]).profiled)
            inlets.items[inlets.count++] = create_inlet(space, b, frames);
    return inlets;
}

void inlets_destroy(Inlets *inlets) {
    for (int i = 0; i < inlets->count; i++) {
        profile_destroy(inlets->items[i].profile);
        free(inlets->items[i].nodes);
    }
    free(inlets->items);
}

// An inlet has the say only at nodes that no earlier one touches, so one pass settles all.
void inlets_restore_flow(Inlets *inlets, const Frames *frames, double t, Vector *velocities) {
    for (Inlet *inlet = inlets->items; inlet < inlets->items + inlets->count; inlet++) {
        profile_speeds(inlet->profile, t, NULL);
        double missing = inlet->flow = profile_flow(inlet->profile);
        const double *remedy = profile_remedy(inlet->profile);
        for (int i = 0; i < inlet->node_count; i++) {
            int frame = frames->of_node[inlet->nodes[i].node];
            missing += frame < 0 ? 0 : vector_dot(inlet->nodes[i].normal, velocities[frame]);
        }
        for (int i = 0; i < inlet->node_count; i++) {
            int frame = frames->of_node[inlet->nodes[i].node];
            if (frame >= 0)
                velocities[frame] = vector_add_scaled(velocities[frame], missing * remedy[i],
                                                      inlet->nodes[i].velocity);
        }
    }
}
