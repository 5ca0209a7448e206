// A spec laid on its mesh: which cells, facets and points its names stand for.
#pragma once

#include <stdbool.h>

#include "proto/mesh/mesh.h"
#include "proto/spec/spec.h"

// Each facet once. A facet between fluid and solid is seen from the fluid.
typedef struct {
    Facet *items;
    int count;
} Facets;

// A segment or a triangle in a fluid cell's simplex.
typedef struct {
    int cell;
    double corners[MAX_SIDE_VERTICES][3];
    double normal[3]; // as long as the segment, or twice as long as the triangle is large
} SlicePiece;

typedef struct {
    SlicePiece *items;
    int count;
} Slice;

typedef struct {
    int cell; // -1 if it lies in none, or in another part
    double position[3], reference[3];
} ProfilePoint;

typedef struct {
    Slice slice;         // of a monitor on a cut
    Facets facets;       // of a monitor on boundaries: all of them belong to fluid cells
    int cell;            // of a probe, or -1 if a part lacks it; a fluid cell if it reads pressure
    double reference[3]; // the probe's place in that cell's simplex
    int components;      // of the monitor's value
} MonitorSite;

// What is known of the whole mesh, even where a domain has only a part of it.
typedef struct {
    MeshBox box;
    int vertex_count, node_count, cell_count;
} WholeMesh;

// The connected bodies of fluid, in the order of their lowest vertices.
typedef struct {
    int count;
    int *of_vertex;      // -1 outside the fluid
    int *first_vertices; // in the whole mesh
} Bodies;

typedef struct {
    int rank, node; // the latter in that rank's part
} NodeOwner;

// Where one rank's part lies in the whole; see part.h.
typedef struct {
    int *cell_numbers, *node_numbers; // rising
    bool *is_own;                     // per cell; the others are its halo
    bool *is_surrounded;              // per vertex: the part has all the cells round it
    NodeOwner *owners;                // per node, if an own cell has it
} Placing;

// An array that is added here must also be divided and carried in part.c.
typedef struct {
    WholeMesh whole;
    Placing *placing;      // NULL unless this is a part
    Mesh *mesh;            // scaled, refined, cut along inner walls, split in tight corners
    bool *solid;           // per cell; the others are fluid
    int *material;         // per cell of the solid: which of the spec's it has
    Facets *boundaries;    // per boundary of the spec; only a wall may lie inside the domain
    MonitorSite *monitors; // per monitor of the spec
    Facets axis;           // of an axisymmetric job: all that lie on y = 0, the solid's too
    Bodies bodies;
    // Per boundary of the spec, and then for the interface with the solid: the facets that feel
    // wall shear, seen from the fluid. A boundary that fluid crosses or slips along has none.
    Facets *walls;
    ProfilePoint *profile_points; // of all profiles, one after another
    int profile_point_count;
    size_t boundary_count, monitor_count;
    long unknowns;              // nodal values of all fields, fixed ones included
    double max_speed;           // on the velocity boundaries, over the run
    double kinematic_viscosity; // at a shear rate that is typical of this flow
    double reynolds;            // with that speed
    Warnings warnings;          // beyond the spec's own
} Domain;

// Reads the mesh at `mesh_path`, scales and refines it, and finds everything that the spec names.
// Returns NULL after listing every fault. Blocks; safe in any thread.
Domain *domain_create(const Spec *spec, const char *mesh_path, Diagnostics *faults);
// The same for a job with a checkpoint: surfaces that are not joined get only a warning.
Domain *domain_resume(const Spec *spec, const char *mesh_path, Diagnostics *faults);
void domain_free(Domain *domain);

// In the whole mesh.
static inline int domain_node_number(const Domain *domain, int node) {
    return domain->placing ? domain->placing->node_numbers[node] : node;
}

static inline int domain_cell_number(const Domain *domain, int cell) {
    return domain->placing ? domain->placing->cell_numbers[cell] : cell;
}

// Whether the domain has all the cells and listed facets round a node.
bool domain_surrounds(const Domain *domain, int node);

// Of an entry of `walls`. Release with free().
char *wall_name(const Spec *spec, size_t wall);

// A new object, whose members the dry run and the `start` event both give.
json_t *domain_describe(const Domain *domain, const Spec *spec);
