#include "solver/fem/traffic.h"

#include "proto/base/memory.h"
#include "solver/fem/solution.h"

enum { CROSSING_SIZE = sizeof(Crossing) / sizeof(double) };
// Of the fluid that crosses a boundary, less that enters is a trace, and more makes it an inlet.
static const double TRACE = 0.01, NEARLY_ALL = 0.9;

typedef struct OpenSide {
    Side side;
    size_t boundary;
} OpenSide;

static Traffic list_sides(const Space *space) {
    size_t count = space->spec->boundary_count;
    Traffic traffic = {.space = space,
                       .now = memory_array(count, sizeof(Crossing)),
                       .so_far = memory_array(count, sizeof(Crossing)),
                       .sizes = memory_array(count, sizeof(double))};
    for (size_t b = 0; b < count; b++) {
        const Facets *facets = &space->domain->boundaries[b];
        if (!boundary_type(&space->spec->boundaries[b])->load)
            continue;
        traffic.sides =
            memory_resize(traffic.sides, traffic.side_count + facets->count + 1, sizeof(OpenSide));
        for (const Facet *facet = facets->items; facet < facets->items + facets->count; facet++) {
            if (space->domain->solid[facet->cell])
                continue;
            Side side = side_of(&space->element, space->mesh, *facet);
            traffic.sizes[b] = fmax(traffic.sizes[b], side_size(&side));
            if (space->holds_cell[facet->cell])
                traffic.sides[traffic.side_count++] = (OpenSide){side, b};
        }
    }
    return traffic;
}

PetscErrorCode traffic_create(const Space *space, Traffic *traffic) {
    *traffic = list_sides(space);
    return space_max(space, traffic->sizes, (int)space->spec->boundary_count);
}

void traffic_destroy(Traffic *traffic) {
    free(traffic->sides);
    free(traffic->sizes);
    free(traffic->now);
    free(traffic->so_far);
}

PetscErrorCode traffic_archive(Traffic *traffic, const Archive *archive) {
    PetscCall(archive_number(archive, "traffic_t", &traffic->t));
    return archive->numbers(archive->context, "traffic", (double *)traffic->so_far,
                            CROSSING_SIZE * (int)traffic->space->spec->boundary_count);
}

static PetscErrorCode measure(Traffic *traffic, Vec state) {
    const Space *space = traffic->space;
    const double *values;
    PetscCall(PetscArrayzero(traffic->now, space->spec->boundary_count));
    PetscCall(space_read(space, state, &values));
    for (const OpenSide *open = traffic->sides; open < traffic->sides + traffic->side_count;
         open++) {
        Crossing *sums = &traffic->now[open->boundary];
        Vector nodal[MAX_SIDE_NODES];
        solution_gather(space, values, FIELD_VELOCITY, open->side.node_count, open->side.nodes,
                        nodal);
        for (int q = 0; q < open->side.point_count; q++) {
            Vector velocity = side_value(&open->side, q, nodal);
            double outflow = vector_dot(velocity, normal_of(open->side.tangents[q]));
            sums->entering += fmax(-outflow, 0);
            sums->leaving += fmax(outflow, 0);
            sums->energy += fmax(-outflow, 0) * vector_dot(velocity, velocity) / 2;
            Vector across = vector_reject(velocity, vector_unit(normal_of(open->side.tangents[q])));
            sums->cross_energy += fmax(-outflow, 0) * vector_dot(across, across) / 2;
        }
    }
    PetscCall(space_end_read(state, &values));
    return space_sum(space, (double *)traffic->now,
                     CROSSING_SIZE * (int)space->spec->boundary_count);
}

PetscErrorCode traffic_advance(Traffic *traffic, double t, Vec state) {
    double dt = fmax(t - traffic->t, 0);
    PetscCall(measure(traffic, state));
    for (size_t b = 0; b < traffic->space->spec->boundary_count; b++) {
        if (t <= traffic->t) // the run has begun again
            traffic->so_far[b] = (Crossing){0};
        traffic->so_far[b].entering += dt * traffic->now[b].entering;
        traffic->so_far[b].leaving += dt * traffic->now[b].leaving;
    }
    traffic->t = t;
    return 0;
}

static double entering_share(Crossing crossing) {
    return crossing.entering / (crossing.entering + crossing.leaving);
}

bool traffic_is_inlet(const Traffic *traffic, size_t boundary) {
    return entering_share(traffic->so_far[boundary]) > NEARLY_ALL;
}

PetscErrorCode traffic_find_backflow(Traffic *traffic, Vec state, const BoundarySpec **outlet) {
    const Spec *spec = traffic->space->spec;
    PetscCall(measure(traffic, state));
    *outlet = NULL;
    double largest = 0;
    for (size_t b = 0; b < spec->boundary_count; b++) {
        Crossing now = traffic->now[b];
        // An inlet that blows up lets fluid out too, but has still let more in.
        bool has_let_out = !(entering_share(traffic->so_far[b]) > 0.5);
        if (spec->boundaries[b].backflow == 0 && has_let_out && entering_share(now) > TRACE &&
            entering_share(now) < NEARLY_ALL && now.entering > largest) {
            largest = now.entering;
            *outlet = &spec->boundaries[b];
        }
    }
    return 0;
}
