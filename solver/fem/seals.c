#include "solver/fem/seals.h"

#include "proto/base/memory.h"

enum { MOST_VELOCITIES = MAX_DIMENSION * MAX_SIDE_NODES };
enum { MOST_ENTRIES = MOST_VELOCITIES + MAX_SIDE_VERTICES };

typedef struct Seal {
    int entries[MOST_ENTRIES]; // local: the velocities, then the pressures
    double couplings[MAX_SIDE_VERTICES][MOST_VELOCITIES];
} Seal;

static int velocity_count(const Space *space) {
    return space->element.dimension * space->element.simplex->side->node_count;
}

static bool leaks(const Side *side, const Frames *frames) {
    for (int a = 0; a < side->node_count; a++) {
        const Frame *frame = frames_at(frames, side->nodes[a]);
        for (int k = 0; frame && k < frames->dimension; k++)
            if (!frame->held[k] && !side_lies_along(side, frame->axes[k]))
                return true;
    }
    return false;
}

static Seal seal_of(const Space *space, const Side *side) {
    int dimension = space->element.dimension, velocities = velocity_count(space);
    Seal seal = {0};
    for (int j = 0; j < velocities; j++)
        seal.entries[j] = space->index[FIELD_VELOCITY][side->nodes[j / dimension]] + j % dimension;
    for (int a = 0; a < dimension; a++) {
        seal.entries[velocities + a] = space->index[FIELD_PRESSURE][side->nodes[a]];
        for (int q = 0; q < side->point_count; q++) {
            const Basis *basis = &space->element.side.points[q];
            Vector normal = normal_of(side->tangents[q]);
            for (int j = 0; j < velocities; j++)
                seal.couplings[a][j] +=
                    basis->linear[a] * basis->quadratic[j / dimension] * normal.at[j % dimension];
        }
    }
    return seal;
}

Seals seals_create(const Constraints *constraints) {
    const Space *space = constraints->space;
    Seals seals = {.space = space};
    for (size_t b = 0; b < space->spec->boundary_count; b++) {
        const Facets *facets = &space->domain->boundaries[b];
        if (!boundary_hold(&space->spec->boundaries[b]).normal)
            continue;
        seals.items = memory_resize(seals.items, seals.count + facets->count, sizeof(Seal));
        for (const Facet *facet = facets->items; facet < facets->items + facets->count; facet++) {
            if (!space->holds_cell[facet->cell] || facet_touches_solid(space->domain, *facet) ||
                !facet_bounds_fluid(space->domain, *facet))
                continue;
            Side side = side_of(&space->element, space->mesh, *facet);
            if (leaks(&side, &constraints->frames))
                seals.items[seals.count++] = seal_of(space, &side);
        }
    }
    return seals;
}

void seals_destroy(Seals *seals) {
    free(seals->items);
}

static void add_product(const Seals *seals, const double *values, double *rows) {
    int velocities = velocity_count(seals->space);
    for (const Seal *seal = seals->items; seal < seals->items + seals->count; seal++)
        for (int a = 0; a < seals->space->element.dimension; a++) {
            int pressure = seal->entries[velocities + a];
            for (int j = 0; j < velocities; j++) {
                rows[seal->entries[j]] += seal->couplings[a][j] * values[pressure];
                rows[pressure] += seal->couplings[a][j] * values[seal->entries[j]];
            }
        }
}

void seals_add_residual(const Seals *seals, const Fields *fields, double *rows) {
    if (!fields->change_only)
        add_product(seals, fields->state, rows);
    if (fields->direction)
        add_product(seals, fields->direction, rows);
}

PetscErrorCode seals_flow_matrix(const Seals *seals, MatrixSink sink) {
    int velocities = velocity_count(seals->space),
        size = velocities + seals->space->element.dimension;
    for (const Seal *seal = seals->items; seal < seals->items + seals->count; seal++) {
        double matrix[MOST_ENTRIES * MOST_ENTRIES] = {0};
        for (int i = velocities; i < size; i++)
            for (int j = 0; j < velocities; j++)
                matrix[i * size + j] = matrix[j * size + i] = seal->couplings[i - velocities][j];
        PetscCall(sink.add(sink.context, size, seal->entries, matrix));
    }
    return 0;
}
