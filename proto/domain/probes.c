// Finds the cell that holds a probe.
#include <math.h>
#include <stdlib.h>

#include "proto/domain/placement.h"
#include "proto/mesh/cell.h"
#include "proto/mesh/topology.h"
#include "proto/mesh/words.h"

static const double SLACK = 1e-3;         // outside any facet, relative to its width
static const double SHARPEST_CURVE = 1.1; // radians between facets; more is a corner

typedef struct {
    const Domain *domain;
    bool fluid_only;
} Region;

static bool holds(Region region, int cell) {
    return cell >= 0 && !(region.fluid_only && region.domain->solid[cell]);
}

static bool is_rim(Region region, int facet) {
    const int *cells = region.domain->mesh->facets[facet].cells;
    return holds(region, cells[0]) != holds(region, cells[1]);
}

static Point rim_normal(Region region, int facet) {
    const Mesh *mesh = region.domain->mesh;
    return side_normal(mesh,
                       mesh_facet_from(mesh, facet, !holds(region, mesh->facets[facet].cells[0])));
}

// The angle by which the rim curves from a facet to its neighbours. A line curves only if it turns
// at both ends of an edge, while a cylinder's face has flat neighbours too.
static double turn_of(Region region, int facet) {
    const Mesh *mesh = region.domain->mesh;
    int count = mesh->dimension;
    Point normal = rim_normal(region, facet);
    double least = INFINITY, most = 0;
    for (int next = 0; next < mesh->facet_count; next++) {
        if (!is_rim(region, next) || count_common(mesh->facets[facet].vertices, count,
                                                  mesh->facets[next].vertices, count) != count - 1)
            continue;
        Point other = rim_normal(region, next);
        double turn = atan2(point_length(point_cross(normal, other)), point_dot(normal, other));
        least = fmin(least, turn);
        most = turn < SHARPEST_CURVE ? fmax(most, turn) : most;
    }
    return count == 2 ? fmin(least, most) : most;
}

static double facet_width(const Mesh *mesh, int facet) {
    const int *vertices = mesh->facets[facet].vertices;
    double longest = 0;
    for (int k = 0; k < mesh->dimension; k++)
        longest =
            fmax(longest, point_distance(mesh_point(mesh, vertices[k]),
                                         mesh_point(mesh, vertices[(k + 1) % mesh->dimension])));
    return longest;
}

// How far outside a cell the true boundary may lie, by the facets that share an edge with it. A
// chord of a curve that turns by an angle between chords misses it by length × angle / 8; twice
// that allows for uneven chords.
static double allowance(Region region, int cell) {
    const Mesh *mesh = region.domain->mesh;
    double most = 0;
    for (int facet = 0; facet < mesh->facet_count; facet++) {
        if (count_common(mesh->facets[facet].vertices, mesh->dimension, mesh_cell(mesh, cell),
                         mesh->dimension + 1) < 2)
            continue;
        double turn = is_rim(region, facet) ? turn_of(region, facet) : 0;
        most = fmax(most, (SLACK + turn / 4) * facet_width(mesh, facet));
    }
    return most;
}

static bool locate(Region region, Point point, MonitorSite *site) {
    const Mesh *mesh = region.domain->mesh;
    double nearest = INFINITY;
    for (int cell = 0; cell < mesh->cell_count && nearest > 0; cell++) {
        Point place = {0};
        double distance = holds(region, cell) ? cell_locate(mesh, cell, point, &place) : INFINITY;
        if (distance < nearest) {
            nearest = distance;
            *site =
                (MonitorSite){.cell = cell, .reference = {place.at[0], place.at[1], place.at[2]}};
        }
    }
    return nearest == 0 || (isfinite(nearest) && nearest <= allowance(region, site->cell));
}

void place_probe(const Placement *placement, const MonitorSpec *monitor, MonitorSite *site) {
    const Domain *domain = placement->domain;
    Point point = point_of(monitor->at, domain->mesh->dimension);
    if (locate((Region){domain, monitor->field == FIELD_PRESSURE}, point, site))
        return;
    char *pointer = placement_pointer("monitors", monitor->name, "at");
    Phrase at = words_point(domain->mesh->dimension, point);
    if (locate((Region){domain, false}, point, site))
        diagnostics_add(
            placement->faults, pointer,
            "%s is inside the solid, which has no pressure; move the probe into the fluid",
            at.text);
    else
        diagnostics_add(
            placement->faults, pointer,
            "%s is outside the mesh, which after `scale` lies within %s; move the probe into it",
            at.text, words_span(domain->mesh).text);
    free(pointer);
}
