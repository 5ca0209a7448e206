#include "solver/fem/stretch.h"

#include "solver/fem/solution.h"

// Outflows through the deformed inlet, and their changes along a direction.
enum { GIVEN, SHAPE, GIVEN_CHANGE, SHAPE_CHANGE, OUTFLOWS };

static bool stretches(const Constraints *constraints, const Inlet *inlet) {
    return constraints->stretches[inlet->boundary - constraints->space->spec->boundaries];
}

static bool is_driven(const InletNode *node) {
    return vector_length(node->velocity) > 0;
}

static Vector given_at(const Constraints *constraints, const InletNode *node) {
    return constraints->velocities[constraints->frames.of_node[node->node]];
}

static Vector shape_at(const Inlet *inlet, int i) {
    return vector_scale(profile_shape(inlet->profile)[i], inlet->nodes[i].velocity);
}

// The rim, where the inlet has no say, moves as the state has it.
static void add_outflows(const Constraints *constraints, const Inlet *inlet, int f,
                         const Fields *fields, double outflows[OUTFLOWS]) {
    const Space *space = constraints->space;
    Side side = side_of(&space->element, space->mesh, inlet->facets.items[f]);
    Vector given[MAX_SIDE_NODES], change[MAX_SIDE_NODES], shape[MAX_SIDE_NODES];
    Vector displacement[MAX_SIDE_NODES], motion[MAX_SIDE_NODES];
    int count = side.node_count;
    solution_gather(space, fields->state, FIELD_VELOCITY, count, side.nodes, given);
    solution_gather(space, fields->direction, FIELD_VELOCITY, count, side.nodes, change);
    solution_gather(space, fields->state, FIELD_DISPLACEMENT, count, side.nodes, displacement);
    solution_gather(space, fields->direction, FIELD_DISPLACEMENT, count, side.nodes, motion);
    for (int k = 0; k < count; k++) {
        int i = profile_section(inlet->profile)->cells[f].nodes[k];
        shape[k] = shape_at(inlet, i);
        if (is_driven(&inlet->nodes[i])) {
            given[k] = given_at(constraints, &inlet->nodes[i]);
            change[k] = (Vector){0};
        }
    }
    for (int q = 0; q < side.point_count; q++) {
        Slopes tangents = slopes_add(side.tangents[q], side_slopes(&side, q, displacement));
        Vector normal = normal_of(tangents);
        Vector turn = normal_change(tangents, side_slopes(&side, q, motion));
        outflows[GIVEN] += vector_dot(normal, side_value(&side, q, given));
        outflows[SHAPE] += vector_dot(normal, side_value(&side, q, shape));
        outflows[GIVEN_CHANGE] += vector_dot(turn, side_value(&side, q, given)) +
                                  vector_dot(normal, side_value(&side, q, change));
        outflows[SHAPE_CHANGE] += vector_dot(turn, side_value(&side, q, shape));
    }
}

typedef struct {
    double value, change;
} Multiple;

static PetscErrorCode find_multiple(const Constraints *constraints, const Inlet *inlet,
                                    const Fields *fields, Multiple *multiple) {
    double outflows[OUTFLOWS] = {0};
    for (int f = 0; f < inlet->facets.count; f++)
        if (constraints->space->holds_cell[inlet->facets.items[f].cell])
            add_outflows(constraints, inlet, f, fields, outflows);
    PetscCall(space_sum(constraints->space, outflows, OUTFLOWS));
    multiple->value = -(inlet->flow + outflows[GIVEN]) / outflows[SHAPE];
    multiple->change =
        -(outflows[GIVEN_CHANGE] + multiple->value * outflows[SHAPE_CHANGE]) / outflows[SHAPE];
    return 0;
}

// The entry of a node's velocity, or -1 unless the inlet drives it and this rank owns it.
static int driven_entry(const Space *space, const InletNode *node) {
    int entry = space->index[FIELD_VELOCITY][node->node];
    return is_driven(node) && space_owns(space, entry) ? entry : -1;
}

static Vector wanted_at(const Constraints *constraints, const Inlet *inlet, int i,
                        double multiple) {
    return vector_add_scaled(given_at(constraints, &inlet->nodes[i]), multiple, shape_at(inlet, i));
}

static PetscErrorCode constrain_inlet(const Constraints *constraints, const Inlet *inlet,
                                      Vec state) {
    const Space *space = constraints->space;
    Fields fields = {0};
    Multiple multiple;
    double *values;
    PetscCall(space_read(space, state, &fields.state));
    PetscCall(find_multiple(constraints, inlet, &fields, &multiple));
    PetscCall(space_end_read(state, &fields.state));
    PetscCall(VecGetArray(state, &values));
    for (int i = 0; i < inlet->node_count; i++) {
        int entry = driven_entry(space, &inlet->nodes[i]);
        if (entry >= 0)
            vector_store(wanted_at(constraints, inlet, i, multiple.value), values + entry,
                         space->element.dimension);
    }
    return VecRestoreArray(state, &values);
}

PetscErrorCode stretch_constrain(const Constraints *constraints, Vec state) {
    const Inlets *inlets = &constraints->inlets;
    for (const Inlet *inlet = inlets->items; inlet < inlets->items + inlets->count; inlet++)
        if (stretches(constraints, inlet))
            PetscCall(constrain_inlet(constraints, inlet, state));
    return 0;
}

static PetscErrorCode set_inlet_rows(const Constraints *constraints, const Inlet *inlet,
                                     const Fields *fields, double *rows) {
    int dimension = constraints->space->element.dimension;
    Multiple multiple;
    PetscCall(find_multiple(constraints, inlet, fields, &multiple));
    for (int i = 0; i < inlet->node_count; i++) {
        int entry = driven_entry(constraints->space, &inlet->nodes[i]);
        if (entry < 0)
            continue;
        Vector row = {0};
        if (!fields->change_only)
            row = vector_subtract(vector_at(fields->state + entry, dimension),
                                  wanted_at(constraints, inlet, i, multiple.value));
        if (fields->direction)
            row =
                vector_add_scaled(vector_add(row, vector_at(fields->direction + entry, dimension)),
                                  -multiple.change, shape_at(inlet, i));
        vector_store(row, rows + entry, dimension);
    }
    return 0;
}

PetscErrorCode stretch_set_rows(const Constraints *constraints, const Fields *fields,
                                double *rows) {
    const Inlets *inlets = &constraints->inlets;
    for (const Inlet *inlet = inlets->items; inlet < inlets->items + inlets->count; inlet++)
        if (stretches(constraints, inlet))
            PetscCall(set_inlet_rows(constraints, inlet, fields, rows));
    return 0;
}
