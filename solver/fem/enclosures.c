#include "solver/fem/enclosures.h"

#include "proto/base/memory.h"
#include "solver/element/side.h"

// Flow along a curved boundary leaks too once it is interpolated, though far less.
static const double SLIDING_WEIGHT = 1e-2;

static int find_root(int *parents, int vertex) {
    while (parents[vertex] != vertex)
        vertex = parents[vertex] = parents[parents[vertex]];
    return vertex;
}

// Per vertex, the lowest vertex of its body of fluid; -1 outside the fluid.
static int *find_bodies(const Domain *domain) {
    const Mesh *mesh = domain->mesh;
    int *parents = memory_array(mesh->vertex_count, sizeof *parents);
    for (int vertex = 0; vertex < mesh->vertex_count; vertex++)
        parents[vertex] = -1;
    for (int cell = 0; cell < mesh->cell_count; cell++)
        for (int a = 0; a < mesh_simplex(mesh)->vertex_count && !domain->solid[cell]; a++) {
            int vertex = mesh_cell(mesh, cell)[a];
            if (parents[vertex] < 0)
                parents[vertex] = vertex;
            int one = find_root(parents, mesh_cell(mesh, cell)[0]);
            int other = find_root(parents, vertex);
            parents[PetscMax(one, other)] = PetscMin(one, other);
        }
    for (int vertex = 0; vertex < mesh->vertex_count; vertex++)
        if (parents[vertex] >= 0)
            parents[vertex] = parents[parents[vertex]];
    return parents;
}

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

static const char *giver_of_velocity(const Frame *frame) {
    for (int i = 0; i < frame->count; i++)
        if (frame->demands[i].field == FIELD_VELOCITY && !demand_is_zero(&frame->demands[i]))
            return frame->demands[i].boundary->name;
    return NULL;
}

// Lists a side's moving nodes under their body, or else marks the body as open.
static void survey_side(Enclosures *enclosures, const Frames *frames, Facet facet, bool *open) {
    Side side = side_of(&enclosures->space->element, enclosures->space->mesh, facet);
    int body = enclosures->of_vertex[side.nodes[0]];
    for (int k = 0; k < side.node_count && !open[body]; k++) {
        const Frame *frame = frames_at(frames, side.nodes[k]);
        open[body] = lets_fluid_cross(&side, frame);
        const char *giver = frame ? giver_of_velocity(frame) : NULL;
        if (!giver)
            continue;
        int count = enclosures->opening_count++;
        if ((count & (count - 1)) == 0)
            enclosures->openings =
                memory_resize(enclosures->openings, 2 * count + 1, sizeof(Opening));
        enclosures->openings[count] =
            (Opening){body, frames->of_node[side.nodes[k]], side_nodal_normal(&side, k), giver};
    }
}

// Turns bodies into enclosures, and fixes the first pressure of each.
static void keep_closed_bodies(Enclosures *enclosures, Constraints *constraints, const bool *open) {
    const Space *space = enclosures->space;
    int *of_vertex = enclosures->of_vertex;
    for (int vertex = 0; vertex < space->mesh->vertex_count; vertex++) {
        int body = of_vertex[vertex];
        if (body != vertex) {
            of_vertex[vertex] = body < 0 ? -1 : of_vertex[body];
            continue;
        }
        of_vertex[vertex] = open[body] ? -1 : enclosures->count++;
        if (!open[body] && space->index[FIELD_PRESSURE][vertex] >= 0)
            constraints_fix(constraints, space->index[FIELD_PRESSURE][vertex]);
    }
    int kept = 0;
    for (int i = 0; i < enclosures->opening_count; i++) {
        Opening opening = enclosures->openings[i];
        opening.enclosure = of_vertex[opening.enclosure];
        if (opening.enclosure >= 0)
            enclosures->openings[kept++] = opening;
    }
    enclosures->opening_count = kept;
}

// The integral of each vertex's basis function.
static double *measure_enclosures(Enclosures *enclosures) {
    const Space *space = enclosures->space;
    const Element *element = &space->element;
    double *masses = memory_array(space->mesh->vertex_count, sizeof *masses);
    enclosures->volumes = memory_array(enclosures->count, sizeof(double));
    enclosures->centroids = memory_array(enclosures->count, sizeof(Vector));
    for (int cell = 0; cell < space->mesh->cell_count; cell++) {
        const int *nodes = mesh_cell(space->mesh, cell);
        int e = space->domain->solid[cell] ? -1 : enclosures->of_vertex[nodes[0]];
        for (int q = 0; q < element->cell.count && e >= 0; q++) {
            Place place = sample_place(element, space->mesh, cell, &element->cell.points[q]);
            enclosures->volumes[e] += place.volume;
            enclosures->centroids[e] =
                vector_add_scaled(enclosures->centroids[e], place.volume, place.position);
            for (int a = 0; a <= element->dimension; a++)
                masses[nodes[a]] += place.volume * element->cell.points[q].linear[a];
        }
    }
    for (int e = 0; e < enclosures->count; e++)
        enclosures->centroids[e] =
            vector_scale(1 / enclosures->volumes[e], enclosures->centroids[e]);
    return masses;
}

static void weigh_pressures(Enclosures *enclosures) {
    const Space *space = enclosures->space;
    const Mesh *mesh = space->mesh;
    double *masses = measure_enclosures(enclosures);
    enclosures->sums = memory_array(enclosures->count, sizeof(double));
    enclosures->pressures = memory_array(mesh->vertex_count, sizeof *enclosures->pressures);
    for (int vertex = 0; vertex < mesh->vertex_count; vertex++) {
        int enclosure = enclosures->of_vertex[vertex], entry = space->index[FIELD_PRESSURE][vertex];
        if (enclosure >= 0 && space_owns(space, entry))
            enclosures->pressures[enclosures->pressure_count++] =
                (struct EnclosedPressure){entry, enclosure, masses[vertex]};
    }
    free(masses);
}

void enclosures_create(Constraints *constraints, Enclosures *enclosures) {
    const Domain *domain = constraints->space->domain;
    *enclosures = (Enclosures){.space = constraints->space, .of_vertex = find_bodies(domain)};
    bool *open = memory_array(domain->mesh->vertex_count, sizeof *open);
    for (int cell = 0; cell < domain->mesh->cell_count; cell++)
        for (int side = 0; side < mesh_simplex(domain->mesh)->vertex_count; side++)
            if (facet_bounds_fluid(domain, (Facet){cell, side}))
                survey_side(enclosures, &constraints->frames, (Facet){cell, side}, open);
    keep_closed_bodies(enclosures, constraints, open);
    free(open);
    if (enclosures->count > 0)
        weigh_pressures(enclosures);
}

void enclosures_destroy(Enclosures *enclosures) {
    free(enclosures->of_vertex);
    free(enclosures->volumes);
    free(enclosures->centroids);
    free(enclosures->sums);
    free(enclosures->openings);
    free(enclosures->pressures);
}

Leak enclosures_leak(const Enclosures *enclosures, const Constraints *constraints) {
    struct {
        Leak leak;
        double gross, largest;
    } *flows = memory_array(enclosures->count, sizeof *flows);
    for (int i = 0; i < enclosures->opening_count; i++) {
        const Opening *opening = &enclosures->openings[i];
        Vector velocity = constraints->velocities[opening->frame];
        double outflow = vector_dot(opening->normal, velocity);
        __auto_type flow = &flows[opening->enclosure];
        flow->leak.inflow -= outflow;
        flow->gross += fabs(outflow) +
                       SLIDING_WEIGHT * vector_length(opening->normal) * vector_length(velocity);
        if (fabs(outflow) > flow->largest) {
            flow->largest = fabs(outflow);
            flow->leak.boundary = opening->boundary;
        }
    }
    Leak worst = {0};
    for (int e = 0; e < enclosures->count; e++) {
        Leak leak = flows[e].leak;
        leak.share = 2 * fabs(leak.inflow) / (flows[e].gross + fabs(leak.inflow));
        if (leak.share > worst.share)
            worst = leak;
    }
    free(flows);
    return worst;
}

void enclosures_check_inflow(const Enclosures *enclosures, const Constraints *constraints, double t,
                             Failure *failure) {
    Leak leak = enclosures_leak(enclosures, constraints);
    if (leak.share > LEAK_TOLERATED && !failure_occurred(failure))
        failure_set(
            failure, FAILURE_FATAL, "net_inflow",
            "At t = %.6g the velocity boundaries give a closed domain a net %s of %.3g, "
            "%.0f %% of its flow, which an incompressible fluid cannot take; look at "
            "\"%.100s\". Balance inflow and outflow, or make one boundary a `pressure` outlet",
            t, leak.inflow > 0 ? "inflow" : "outflow", fabs(leak.inflow), 100 * leak.share,
            leak.boundary);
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
