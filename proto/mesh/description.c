// The figures by which a user can tell that a job is the one they meant.
#include <math.h>

#include "proto/mesh/placement.h"

enum { SCOUT_NODES = 16, SCOUT_TIMES = 2048, ZOOM_TIMES = 16, ZOOMS = 6 };

// Twice that of the fastest laminar benchmarks, and far below a vessel's in the wrong unit.
static const double HOPELESS_REYNOLDS = 5e4;

// The largest speed found so far in a given velocity.
typedef struct {
    const Mesh *mesh;
    Expression *const *velocity;
    double speed, t;
    int node;
} Peak;

static void try_point(Peak *peak, int node, double t) {
    const double *at = peak->mesh->nodes[node];
    double speed = 0;
    for (int k = 0; k < 2; k++)
        if (peak->velocity[k])
            speed = hypot(speed, expression_evaluate(peak->velocity[k], at[0], at[1], t));
    if (isfinite(speed) && speed > peak->speed)
        *peak = (Peak){peak->mesh, peak->velocity, speed, t, node};
}

static void try_facets(Peak *peak, Facets facets, double t) {
    for (const Facet *facet = facets.items; facet < facets.items + facets.count; facet++) {
        const int *nodes = peak->mesh->cells[facet->cell];
        try_point(peak, nodes[facet->side], t);
        try_point(peak, nodes[(facet->side + 1) % 3], t);
        try_point(peak, nodes[3 + facet->side], t);
    }
}

// Multiples of the golden ratio fill the run evenly without falling in step with any period.
static void try_times(Peak *peak, int node, double end) {
    for (int i = 1; i <= SCOUT_TIMES; i++)
        try_point(peak, node, end * fmod(i * 0.6180339887498949, 1));
}

static void zoom_in_time(Peak *peak, double end) {
    double step = end / SCOUT_TIMES;
    for (int zoom = 0; zoom < ZOOMS; zoom++) {
        double middle = peak->t;
        step *= 2.0 / ZOOM_TIMES;
        for (int i = -ZOOM_TIMES; i <= ZOOM_TIMES; i++)
            try_point(peak, peak->node, fmin(end, fmax(0, middle + i * step)));
    }
}

static bool varies_in_time(Expression *const velocity[2]) {
    return (velocity[0] && expression_varies_in_time(velocity[0])) ||
           (velocity[1] && expression_varies_in_time(velocity[1]));
}

// A few nodes find the time, and that time finds the node.
static double boundary_speed(const Mesh *mesh, const BoundarySpec *boundary, Facets facets,
                             double end) {
    Peak peak = {.mesh = mesh, .velocity = boundary->value};
    try_facets(&peak, facets, 0);
    if (!varies_in_time(boundary->value))
        return peak.speed;
    try_facets(&peak, facets, end);
    for (int i = 0; i < facets.count; i += 1 + facets.count / SCOUT_NODES)
        try_times(&peak, mesh->cells[facets.items[i].cell][3 + facets.items[i].side], end);
    try_facets(&peak, facets, peak.t);
    if (peak.speed > 0)
        zoom_in_time(&peak, end);
    return peak.speed;
}

static double boundary_width(const Mesh *mesh, Facets facets) {
    double length = 0;
    for (const Facet *facet = facets.items; facet < facets.items + facets.count; facet++) {
        const double *a = mesh->nodes[mesh->cells[facet->cell][facet->side]];
        const double *b = mesh->nodes[mesh->cells[facet->cell][(facet->side + 1) % 3]];
        length += hypot(b[0] - a[0], b[1] - a[1]);
    }
    return length;
}

void measure_flow(Domain *domain, const Spec *spec) {
    const Mesh *mesh = domain->mesh;
    MeshBox box = mesh_box(mesh);
    double extent[2] = {box.high[0] - box.low[0], box.high[1] - box.low[1]};
    double width = fmin(extent[0], extent[1]);
    const char *fastest = NULL;
    for (size_t b = 0; b < spec->boundary_count; b++) {
        const BoundarySpec *boundary = &spec->boundaries[b];
        if (boundary->kind != BOUNDARY_VELOCITY)
            continue;
        double speed = boundary_speed(mesh, boundary, domain->boundaries[b], spec->time.end);
        if (speed <= domain->max_speed)
            continue;
        fastest = boundary->name;
        domain->max_speed = speed;
        domain->reynolds = speed * fmin(width, boundary_width(mesh, domain->boundaries[b])) /
                           spec->fluid.kinematic_viscosity;
    }
    if (domain->reynolds > HOPELESS_REYNOLDS)
        warnings_add(&domain->warnings, "high_reynolds",
                     "The Reynolds number is %.2g, at which a flow is turbulent and no mesh here "
                     "resolves it: the mesh's extent is %g by %g, the speed on \"%s\" reaches %.3g "
                     "and the kinematic viscosity is %.3g. Check the units; a mesh drawn in "
                     "millimetres needs \"scale\": 0.001 in a job in metres.",
                     domain->reynolds, extent[0], extent[1], fastest, domain->max_speed,
                     spec->fluid.kinematic_viscosity);
}

json_t *domain_describe(const Domain *domain, const Spec *spec) {
    (void)spec;
    MeshBox box = mesh_box(domain->mesh);
    return json_pack("{sI si s[ff] sf so?}", "unknowns", (json_int_t)domain->unknowns, "cells",
                     domain->mesh->cell_count, "extent", box.high[0] - box.low[0],
                     box.high[1] - box.low[1], "max_speed", domain->max_speed, "reynolds",
                     domain->max_speed > 0 ? json_real(domain->reynolds) : NULL);
}
