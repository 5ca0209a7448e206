#include "solver/fem/enclosures.h"

#include "proto/base/memory.h"
#include "solver/element/side.h"

// Flow along a curved boundary leaks too once it is interpolated, though far less.
static const double SLIDING_WEIGHT = 1e-2;

// The shares of a normal are held only on average, but they are there to stop the flow.
static bool lets_fluid_cross(const Side *side, const Frame *frame) {
    for (int i = 0; frame && i < frame->count; i++)
        if (frame->demands[i].is_share)
            return false;
    for (int k = 0; frame && k < side->element->dimension; k++)
        if (!frame->held[k] && !side_lies_along(side, frame->axes[k]))
            return true;
    return !frame;
}

static const BoundarySpec *giver_of_velocity(const Frame *frame) {
    for (int i = 0; i < frame->count; i++)
        if (frame->demands[i].field == FIELD_VELOCITY && !demand_is_zero(&frame->demands[i]))
            return frame->demands[i].boundary;
    return NULL;
}

// Lists a side's moving nodes under their body, or else marks the body as open.
static void survey_side(Enclosures *enclosures, const Frames *frames, Facet facet, bool *open) {
    Side side = side_of(&enclosures->space->element, enclosures->space->mesh, facet);
    int body = enclosures->space->domain->bodies.of_vertex[side.nodes[0]];
    for (int k = 0; k < side.node_count && !open[body]; k++) {
        const Frame *frame = frames_at(frames, side.nodes[k]);
        open[body] = lets_fluid_cross(&side, frame);
        const BoundarySpec *giver = frame ? giver_of_velocity(frame) : NULL;
        if (!giver)
            continue;
        int count = enclosures->opening_count++;
        if ((count & (count - 1)) == 0)
            enclosures->openings =
                memory_resize(enclosures->openings, 2 * count + 1, sizeof(Opening));
        enclosures->openings[count] =
            (Opening){body, frames->of_node[side.nodes[k]], side_nodal_normal(&side, k),
                      (int)(giver - enclosures->space->spec->boundaries)};
    }
}

// Per body of fluid: its enclosure, or -1. Release with PetscFree().
static PetscErrorCode find_closed_bodies(Enclosures *enclosures, const Frames *frames,
                                         int **of_body) {
    const Space *space = enclosures->space;
    int count = space->domain->bodies.count;
    bool *open;
    PetscCall(PetscCalloc1(count, &open));
    for (int cell = 0; cell < space->mesh->cell_count; cell++)
        for (int side = 0; side <= space->element.dimension && space->holds_cell[cell]; side++)
            if (facet_bounds_fluid(space->domain, (Facet){cell, side}))
                survey_side(enclosures, frames, (Facet){cell, side}, open);
    PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, open, count, MPI_C_BOOL, MPI_LOR, space->comm));
    PetscCall(PetscMalloc1(count, of_body));
    for (int body = 0; body < count; body++)
        (*of_body)[body] = open[body] ? -1 : enclosures->count++;
    return PetscFree(open);
}

// Goes from bodies to enclosures, and fixes the first pressure of each.
static void keep_closed_bodies(Enclosures *enclosures, Constraints *constraints,
                               const int *of_body) {
    const Space *space = enclosures->space;
    const Bodies *bodies = &space->domain->bodies;
    for (int vertex = 0; vertex < space->mesh->vertex_count; vertex++) {
        int body = bodies->of_vertex[vertex], entry = space->index[FIELD_PRESSURE][vertex];
        enclosures->of_vertex[vertex] = body < 0 ? -1 : of_body[body];
        if (enclosures->of_vertex[vertex] >= 0 && entry >= 0 &&
            domain_node_number(space->domain, vertex) == bodies->first_vertices[body])
            constraints_fix(constraints, entry);
    }
    int kept = 0;
    for (int i = 0; i < enclosures->opening_count; i++) {
        Opening opening = enclosures->openings[i];
        opening.enclosure = of_body[opening.enclosure];
        if (opening.enclosure >= 0)
            enclosures->openings[kept++] = opening;
    }
    enclosures->opening_count = kept;
}

// Adds to its enclosure's volume and moment, and to the integrals of its vertices' basis functions.
static void measure_cell(Enclosures *enclosures, int cell, double *masses) {
    const Space *space = enclosures->space;
    const Element *element = &space->element;
    const int *nodes = mesh_cell(space->mesh, cell);
    int e = space->domain->solid[cell] ? -1 : enclosures->of_vertex[nodes[0]];
    for (int q = 0; q < element->cell.count && e >= 0; q++) {
        Place place = sample_place(element, space->mesh, cell, &element->cell.points[q]);
        for (int a = 0; a <= element->dimension; a++)
            masses[nodes[a]] += place.volume * element->cell.points[q].linear[a];
        if (!space->holds_cell[cell])
            continue;
        enclosures->volumes[e] += place.volume;
        enclosures->centroids[e] =
            vector_add_scaled(enclosures->centroids[e], place.volume, place.position);
    }
}

static void weigh_pressures(Enclosures *enclosures) {
    const Space *space = enclosures->space;
    const Mesh *mesh = space->mesh;
    double *masses = memory_array(mesh->vertex_count, sizeof *masses);
    for (int cell = 0; cell < mesh->cell_count; cell++)
        measure_cell(enclosures, cell, masses);
    enclosures->pressures = memory_array(mesh->vertex_count, sizeof *enclosures->pressures);
    for (int vertex = 0; vertex < mesh->vertex_count; vertex++) {
        int enclosure = enclosures->of_vertex[vertex], entry = space->index[FIELD_PRESSURE][vertex];
        if (enclosure >= 0 && space_owns(space, entry))
            enclosures->pressures[enclosures->pressure_count++] =
                (struct EnclosedPressure){entry, enclosure, masses[vertex]};
    }
    free(masses);
}

static PetscErrorCode measure_enclosures(Enclosures *enclosures) {
    int count = enclosures->count;
    enclosures->volumes = memory_array(count, sizeof(double));
    enclosures->centroids = memory_array(count, sizeof(Vector));
    enclosures->sums = memory_array(count, sizeof(double));
    weigh_pressures(enclosures);
    PetscCall(space_sum(enclosures->space, enclosures->volumes, count));
    PetscCall(space_sum(enclosures->space, (double *)enclosures->centroids, MAX_DIMENSION * count));
    for (int e = 0; e < count; e++)
        enclosures->centroids[e] =
            vector_scale(1 / enclosures->volumes[e], enclosures->centroids[e]);
    return 0;
}

PetscErrorCode enclosures_create(Constraints *constraints, Enclosures *enclosures) {
    const Space *space = constraints->space;
    *enclosures = (Enclosures){.space = space,
                               .of_vertex = memory_array(space->mesh->vertex_count, sizeof(int))};
    int *of_body = NULL;
    PetscCall(find_closed_bodies(enclosures, &constraints->frames, &of_body));
    keep_closed_bodies(enclosures, constraints, of_body);
    PetscCall(PetscFree(of_body));
    return enclosures->count > 0 ? measure_enclosures(enclosures) : 0;
}

void enclosures_destroy(Enclosures *enclosures) {
    free(enclosures->of_vertex);
    free(enclosures->volumes);
    free(enclosures->centroids);
    free(enclosures->sums);
    free(enclosures->openings);
    free(enclosures->pressures);
}

static double outflow_at(const Opening *opening, const Constraints *constraints) {
    return vector_dot(opening->normal, constraints->velocities[opening->frame]);
}

// Names the boundary with the most flow through any one opening.
static PetscErrorCode find_culprit(Enclosures *enclosures, const Constraints *constraints,
                                   int enclosure) {
    struct {
        double flow;
        int boundary;
    } largest = {0, -1};
    for (int i = 0; i < enclosures->opening_count; i++) {
        const Opening *opening = &enclosures->openings[i];
        double flow = fabs(outflow_at(opening, constraints));
        if (opening->enclosure == enclosure && flow > largest.flow)
            largest = (__typeof__(largest)){flow, opening->boundary};
    }
    const Space *space = enclosures->space;
    PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, &largest, 1, MPI_DOUBLE_INT, MPI_MAXLOC, space->comm));
    enclosures->leak.boundary = space->spec->boundaries[largest.boundary].name;
    return 0;
}

static PetscErrorCode measure_leak(Enclosures *enclosures, const Constraints *constraints) {
    struct {
        double inflow, gross;
    } * flows;
    PetscCall(PetscCalloc1(enclosures->count, &flows));
    for (int i = 0; i < enclosures->opening_count; i++) {
        const Opening *opening = &enclosures->openings[i];
        double outflow = outflow_at(opening, constraints);
        double speed = vector_length(constraints->velocities[opening->frame]);
        flows[opening->enclosure].inflow -= outflow;
        flows[opening->enclosure].gross +=
            fabs(outflow) + SLIDING_WEIGHT * vector_length(opening->normal) * speed;
    }
    PetscCall(space_sum(enclosures->space, (double *)flows, 2 * enclosures->count));
    int worst = -1;
    enclosures->leak = (Leak){0};
    for (int e = 0; e < enclosures->count; e++) {
        double share = 2 * fabs(flows[e].inflow) / (flows[e].gross + fabs(flows[e].inflow));
        if (share > enclosures->leak.share) {
            enclosures->leak = (Leak){.inflow = flows[e].inflow, .share = share};
            worst = e;
        }
    }
    PetscCall(PetscFree(flows));
    return worst < 0 ? 0 : find_culprit(enclosures, constraints, worst);
}

PetscErrorCode enclosures_check_inflow(Enclosures *enclosures, const Constraints *constraints,
                                       double t, Failure *failure) {
    PetscCall(measure_leak(enclosures, constraints));
    Leak leak = enclosures->leak;
    if (leak.share > LEAK_TOLERATED && !failure_occurred(failure))
        failure_set(
            failure, FAILURE_FATAL, "net_inflow",
            "At t = %.6g the velocity boundaries give a closed domain a net %s of %.3g, "
            "%.0f %% of its flow, which an incompressible fluid cannot take; look at "
            "\"%.100s\". Balance inflow and outflow, or make one boundary a `pressure` outlet",
            t, leak.inflow > 0 ? "inflow" : "outflow", fabs(leak.inflow), 100 * leak.share,
            leak.boundary);
    return 0;
}

// Sets `sums` to each enclosure's total per unit volume.
static PetscErrorCode average(const Enclosures *enclosures, const double *values, bool by_mass) {
    PetscCall(PetscArrayzero(enclosures->sums, enclosures->count));
    for (int i = 0; i < enclosures->pressure_count; i++) {
        struct EnclosedPressure at = enclosures->pressures[i];
        enclosures->sums[at.enclosure] += (by_mass ? at.mass : 1) * values[at.entry];
    }
    for (int e = 0; e < enclosures->count; e++)
        enclosures->sums[e] /= enclosures->volumes[e];
    return space_sum(enclosures->space, enclosures->sums, enclosures->count);
}

PetscErrorCode enclosures_balance_rows(const Enclosures *enclosures, double *rows) {
    PetscCall(average(enclosures, rows, false));
    for (int i = 0; i < enclosures->pressure_count; i++) {
        struct EnclosedPressure at = enclosures->pressures[i];
        rows[at.entry] -= at.mass * enclosures->sums[at.enclosure];
    }
    return 0;
}

PetscErrorCode enclosures_remove_mean(const Enclosures *enclosures, double *values) {
    PetscCall(average(enclosures, values, true));
    for (int i = 0; i < enclosures->pressure_count; i++) {
        struct EnclosedPressure at = enclosures->pressures[i];
        values[at.entry] -= enclosures->sums[at.enclosure];
    }
    return 0;
}
