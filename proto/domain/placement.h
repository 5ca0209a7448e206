// The steps by which domain_create() lays a spec on its mesh.
#pragma once

#include "proto/domain/domain.h"
#include "proto/mesh/groups.h"

typedef struct {
    const Spec *spec;
    Domain *domain;
    Selection
        *selections; // per boundary of the spec, where its condition holds; none if it is faulty
    Diagnostics *faults;
} Placement;

// Checks that an axisymmetric job's mesh keeps to y ≥ 0, and moves nodes that are within round-off
// of the axis onto it. False after adding a fault.
bool snap_to_axis(Mesh *mesh, Diagnostics *faults);
// Fills the domain's `axis`.
void place_axis(Domain *domain);
bool is_on_axis(const Mesh *mesh, const Spec *spec, int facet);
// Divides the cells into fluid and solid. False after adding faults.
bool place_regions(Domain *domain, const Spec *spec, Diagnostics *faults);
// The cells of the region of one of the solid's materials. Release `items` with free().
Selection solid_region_cells(const Mesh *mesh, const SolidSpec *solid, size_t material,
                             Diagnostics *faults);
// Once the mesh has its last cells, fills the domain's `material`.
void place_materials(Domain *domain, const Spec *spec, Diagnostics *faults);
// Looks for bodies that overlap, or touch without being joined. False after adding faults.
bool check_joints(Domain *domain, const Spec *spec, Diagnostics *faults);
// Replaces the domain's mesh with one of the same cells, in which no wall has fluid on both sides.
void cut_along_walls(Domain *domain, const Spec *spec);
// Fills `selections` and the domain's boundaries.
void place_boundaries(Placement *placement);
// With the boundaries placed, checks that inlets are flat, and that shares of the flow can be met.
void check_openings(const Placement *placement);
// With the boundaries placed, splits the tetrahedra in which walls leave the pressure loose. If
// there are any, replaces the domain's mesh and returns true.
bool split_tight_corners(Domain *domain, const Spec *spec);
void place_walls(Domain *domain, const Spec *spec);
void place_profiles(const Placement *placement);
void place_monitors(const Placement *placement);
// A fault is reported at `pointer`.
Slice place_slice(const Placement *placement, const CutSpec *cut, const char *pointer);
// Adds inner facets so that the normal of each connected part points out of it if it is closed, and
// otherwise towards +x or, if it lies along x, towards +y, or else +z.
void orient_section(const Mesh *mesh, Selection inner, Facets *facets);
void place_probe(const Placement *placement, const MonitorSpec *monitor, MonitorSite *site);
Bodies find_fluid_bodies(const Domain *domain);
// Fills the domain's `max_speed` and `reynolds`.
void measure_flow(Domain *domain, const Spec *spec);

// The facets that a boundary's name or formula picks, whatever the others pick; none if it is
// faulty or `elsewhere`.
Selection boundary_facets(const Mesh *mesh, const BoundarySpec *boundary);

// The pointer "/section/name/key", or without `key` if that is NULL. Release with free().
char *placement_pointer(const char *section, const char *name, const char *key);

// The facet seen from the fluid, if there is any beside it.
Facet facet_from_fluid(const Domain *domain, int facet);
// How many of the facet's cells are fluid.
int fluid_sides(const Domain *domain, int facet);
