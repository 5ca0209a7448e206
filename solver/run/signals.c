#include "solver/run/signals.h"

#include <math.h>
#include <string.h>

#include "proto/base/memory.h"

enum { SPREAD_POINTS = 3, SCOUTS = 1 << 14 };
// The multiples of this pair fill a square evenly, and fall in step with no period.
static const double STRIDE[2] = {0.7548776662466927, 0.5698402909980532};

// Where an expression applies.
typedef struct {
    const Domain *domain; // NULL on all ranks but 0
    int boundary;         // -1 for the whole mesh
} Support;

// To the node that lies at `share`, from 0 to 1, of the support's list.
static void move(Signal *signal, Support support, double share) {
    const Mesh *mesh = support.domain->mesh;
    const Simplex *simplex = mesh_simplex(mesh);
    int node = (int)(share * mesh->node_count);
    if (support.boundary >= 0) {
        const Facets *facets = &support.domain->boundaries[support.boundary];
        int per_side = simplex->side->node_count;
        int place = (int)(share * facets->count * per_side);
        Facet facet = facets->items[place / per_side];
        node = mesh_cell(mesh, facet.cell)[simplex->sides[facet.side][place % per_side]];
    }
    memcpy(signal->at, mesh_node(mesh, node), (size_t)simplex->dimension * sizeof *signal->at);
}

// Measures the signal, and moves it to where it changes most.
static void scout(Signal *signal, Support support, double end) {
    double best = 0.5;
    for (int i = 1; i <= SCOUTS; i++) {
        double share = fmod(i * STRIDE[0], 1);
        move(signal, support, share);
        double value = signal_value(signal, end * fmod(i * STRIDE[1], 1));
        double change = fabs(value - signal_value(signal, end / M_PI));
        if (!isfinite(change)) // left for the steps to report
            continue;
        signal->size = fmax(signal->size, fabs(value));
        best = change > signal->range ? share : best;
        signal->range = fmax(signal->range, change);
    }
    move(signal, support, best);
}

typedef struct {
    Signal items[1 + SPREAD_POINTS];
    int count;
} Lookouts;

static Lookouts post(Signal signal, Support support, double end) {
    if (support.boundary >= 0 && support.domain->boundaries[support.boundary].count == 0)
        return (Lookouts){0};
    scout(&signal, support, end);
    Lookouts lookouts = {.count =
                             expression_varies_in_space(signal.expression) ? 1 + SPREAD_POINTS : 1};
    for (int i = 0; i < lookouts.count; i++) {
        lookouts.items[i] = signal;
        move(&signal, support, fmod((i + 1) * STRIDE[0], 1));
    }
    return lookouts;
}

static PetscErrorCode watch(Forcing *forcing, Signal signal, Support support) {
    if (!signal.expression || !expression_varies_in_time(signal.expression))
        return 0;
    Lookouts lookouts = support.domain ? post(signal, support, forcing->end) : (Lookouts){0};
    PetscCallMPI(MPI_Bcast(&lookouts, sizeof lookouts, MPI_BYTE, 0, PETSC_COMM_WORLD));
    forcing->signals =
        memory_resize(forcing->signals, (size_t)forcing->count + lookouts.count, sizeof signal);
    for (Signal *found = lookouts.items; found < lookouts.items + lookouts.count; found++) {
        found->expression = signal.expression; // this rank's
        found->name = signal.name;
        forcing->signals[forcing->count++] = *found;
    }
    return 0;
}

static SignalKind kind_of(const BoundarySpec *boundary) {
    if (boundary->kind == BOUNDARY_DISPLACEMENT)
        return SIGNAL_DISPLACEMENT;
    return boundary_gives_velocity(boundary->kind) ? SIGNAL_VELOCITY : SIGNAL_LOAD;
}

PetscErrorCode signals_find(const Spec *spec, const Domain *whole, Forcing *forcing) {
    *forcing = (Forcing){.end = spec->time.end};
    for (int k = 0; k < MAX_DIMENSION; k++) {
        for (size_t b = 0; b < spec->boundary_count; b++) {
            const BoundarySpec *boundary = &spec->boundaries[b];
            Signal signal = {boundary->value[k], .kind = kind_of(boundary), .name = boundary->name};
            PetscCall(watch(forcing, signal, (Support){whole, (int)b}));
        }
        PetscCall(watch(forcing, (Signal){.expression = spec->fluid.body_force[k]},
                        (Support){whole, -1}));
        PetscCall(watch(forcing, (Signal){.expression = spec->solid.body_force[k]},
                        (Support){whole, -1}));
    }
    return 0;
}
