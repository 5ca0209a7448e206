// The figures by which a user can tell that a job is the one they meant.
#include <math.h>
#include <stdio.h>

#include "proto/domain/placement.h"
#include "proto/mesh/cell.h"
#include "proto/mesh/words.h"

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
    const double *at = mesh_node(peak->mesh, node);
    double speed = 0;
    for (int k = 0; k < peak->mesh->dimension; k++)
        if (peak->velocity[k])
            speed = hypot(speed, expression_evaluate(peak->velocity[k], at, t));
    if (isfinite(speed) && speed > peak->speed)
        *peak = (Peak){peak->mesh, peak->velocity, speed, t, node};
}

static void try_facets(Peak *peak, Facets facets, double t) {
    for (int i = 0; i < facets.count; i++)
        for (int k = 0; k < mesh_simplex(peak->mesh)->side->node_count; k++)
            try_point(peak, mesh_side_node(peak->mesh, facets.items[i], k), t);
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

static bool varies_in_time(Expression *const velocity[MAX_DIMENSION]) {
    for (int k = 0; k < MAX_DIMENSION; k++)
        if (velocity[k] && expression_varies_in_time(velocity[k]))
            return true;
    return false;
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
        try_times(&peak, mesh_side_node(mesh, facets.items[i], mesh->dimension), end);
    try_facets(&peak, facets, peak.t);
    if (peak.speed > 0)
        zoom_in_time(&peak, end);
    return peak.speed;
}

// Its length in a plane, and otherwise the diameter of a disc of its area.
static double boundary_width(const Mesh *mesh, bool axisymmetric, Facets facets) {
    double size = 0;
    for (const Facet *facet = facets.items; facet < facets.items + facets.count; facet++)
        size += point_length(side_normal(mesh, *facet)) *
                (axisymmetric ? 2 * M_PI * side_center(mesh, *facet).at[1] : 1);
    return axisymmetric || mesh->dimension == 3 ? sqrt(4 * size / M_PI) : size;
}

// A developed profile is taken to peak as it does in a channel or a round pipe.
static double inflow_speed(const Mesh *mesh, const Spec *spec, const BoundarySpec *boundary,
                           Facets facets) {
    double width = boundary_width(mesh, spec->mesh.axisymmetric, facets);
    bool round = spec->mesh.axisymmetric || mesh->dimension == 3;
    double peak = boundary->profile == PROFILE_PLUG ? 1 : round ? 2 : 1.5;
    return peak * boundary_speed(mesh, boundary, facets, spec->time.end) /
           (round ? M_PI * width * width / 4 : width);
}

static double least_width(const Mesh *mesh, bool axisymmetric) {
    MeshBox box = mesh_box(mesh);
    if (axisymmetric)
        return fmin(box.high[0] - box.low[0], 2 * (box.high[1] - box.low[1]));
    double least = INFINITY;
    for (int k = 0; k < mesh->dimension; k++)
        least = fmin(least, box.high[k] - box.low[k]);
    return least;
}

static Phrase extent_in_words(const Mesh *mesh) {
    MeshBox box = mesh_box(mesh);
    Phrase phrase = {""};
    for (int k = 0, used = 0; k < mesh->dimension; k++)
        used += snprintf(phrase.text + used, sizeof phrase.text - used, "%s%g", k ? " by " : "",
                         box.high[k] - box.low[k]);
    return phrase;
}

void measure_flow(Domain *domain, const Spec *spec) {
    const Mesh *mesh = domain->mesh;
    double width = least_width(mesh, spec->mesh.axisymmetric), channel = width;
    const char *fastest = NULL;
    for (size_t b = 0; b < spec->boundary_count; b++) {
        const BoundarySpec *boundary = &spec->boundaries[b];
        if (!boundary_gives_velocity(boundary->kind))
            continue;
        double speed = boundary->kind == BOUNDARY_INFLOW
                           ? inflow_speed(mesh, spec, boundary, domain->boundaries[b])
                           : boundary_speed(mesh, boundary, domain->boundaries[b], spec->time.end);
        if (speed <= domain->max_speed)
            continue;
        fastest = boundary->name;
        domain->max_speed = speed;
        channel = fmin(width, boundary_width(mesh, spec->mesh.axisymmetric, domain->boundaries[b]));
    }
    domain->kinematic_viscosity =
        fluid_spec_typical_viscosity(&spec->fluid, domain->max_speed, channel);
    domain->reynolds = domain->max_speed * channel / domain->kinematic_viscosity;
    if (domain->reynolds > HOPELESS_REYNOLDS)
        warnings_add(&domain->warnings, "high_reynolds",
                     "The Reynolds number is %.2g, at which a flow is turbulent and no mesh here "
                     "resolves it: the mesh's extent is %s, the speed on \"%s\" reaches %.3g "
                     "and the kinematic viscosity is %.3g. Check the units; a mesh drawn in "
                     "millimetres needs \"scale\": 0.001 in a job in metres.",
                     domain->reynolds, extent_in_words(mesh).text, fastest, domain->max_speed,
                     domain->kinematic_viscosity);
}

json_t *domain_describe(const Domain *domain, const Spec *spec) {
    const Mesh *mesh = domain->mesh;
    MeshBox box = domain->whole.box;
    json_t *extent = json_array();
    for (int k = 0; k < mesh->dimension; k++)
        json_array_append_new(extent, json_real(box.high[k] - box.low[k]));
    (void)spec;
    return json_pack("{sI si so sf so?}", "unknowns", (json_int_t)domain->unknowns, "cells",
                     domain->whole.cell_count, "extent", extent, "max_speed", domain->max_speed,
                     "reynolds", domain->max_speed > 0 ? json_real(domain->reynolds) : NULL);
}
