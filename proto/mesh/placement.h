// The steps by which domain_create() lays a spec on its mesh.
#pragma once

#include "proto/mesh/domain.h"
#include "proto/mesh/groups.h"

typedef struct {
    const Spec *spec;
    Domain *domain;
    Selection *edges; // per boundary of the spec, where its condition holds; none if it is faulty
    Diagnostics *faults;
} Placement;

// Divides the cells into fluid and solid. False after adding faults.
bool place_regions(Domain *domain, const Spec *spec, Diagnostics *faults);
// Looks for surfaces that overlap, or touch without being joined. False after adding faults.
bool check_joints(Domain *domain, const Spec *spec, Diagnostics *faults);
// Replaces the domain's mesh with one of the same cells, in which no wall has fluid on both sides.
void cut_along_walls(Domain *domain, const Spec *spec);
// Fills `edges` and the domain's boundaries.
void place_boundaries(Placement *placement);
void place_monitors(const Placement *placement);
void place_probe(const Placement *placement, const MonitorSpec *monitor, MonitorSite *site);
// Fills the domain's `max_speed` and `reynolds`.
void measure_flow(Domain *domain, const Spec *spec);

// The edges that a boundary's name or formula picks, whatever the others pick; none if it is
// faulty or `elsewhere`.
Selection boundary_edges(const Mesh *mesh, const BoundarySpec *boundary);

// The pointer "/section/name/key", or without `key` if that is NULL. Release with free().
char *placement_pointer(const char *section, const char *name, const char *key);

// The edge seen from one of its cells.
Facet facet_in_cell(const Mesh *mesh, int edge, int cell);
// The edge seen from the fluid, if there is any beside it.
Facet facet_of_edge(const Domain *domain, int edge);
// How many of the edge's cells are fluid.
int fluid_sides(const Domain *domain, int edge);
