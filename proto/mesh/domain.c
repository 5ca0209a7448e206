// Prepares a spec's mesh and divides it into fluid and solid.
#include "proto/mesh/domain.h"

#include <math.h>
#include <stdlib.h>

#include "proto/base/memory.h"
#include "proto/mesh/cell.h"
#include "proto/mesh/placement.h"
#include "proto/mesh/topology.h"

// Beyond these, products of lengths overflow or vanish.
static const double SMALLEST_EXTENT = 1e-15, LARGEST_EXTENT = 1e15;

static bool check_size(const Mesh *mesh, const MeshSpec *spec, Diagnostics *faults) {
    size_t known = faults->count;
    double cells = mesh->cell_count * pow(4, spec->refine);
    if (cells > MESH_CELL_LIMIT)
        diagnostics_add(faults, "/mesh/refine",
                        "refining %d triangles %d times gives %.0f, and the limit is %d; refine "
                        "less",
                        mesh->cell_count, spec->refine, cells, MESH_CELL_LIMIT);
    MeshBox box = mesh_box(mesh);
    double extent = spec->scale * fmax(box.high[0] - box.low[0], box.high[1] - box.low[1]);
    if (!(extent >= SMALLEST_EXTENT && extent <= LARGEST_EXTENT))
        diagnostics_add(faults, "/mesh/scale",
                        "the scaled mesh is %g across; choose a scale that makes it between %g "
                        "and %g",
                        extent, SMALLEST_EXTENT, LARGEST_EXTENT);
    return faults->count == known;
}

static Mesh *prepare_mesh(const MeshSpec *spec, const char *path, Diagnostics *faults) {
    Mesh *mesh = mesh_read(path, faults);
    if (!mesh || !check_size(mesh, spec, faults)) {
        mesh_free(mesh);
        return NULL;
    }
    mesh_scale(mesh, spec->scale);
    for (int i = 0; i < spec->refine && mesh; i++) {
        Mesh *fine = mesh_refine(mesh, faults);
        mesh_free(mesh);
        mesh = fine;
    }
    return mesh;
}

enum { IN_FLUID = 1, IN_SOLID = 2, IN_BOTH = 3, MEMBERSHIPS };

static void mark_region(const Mesh *mesh, const char *name, unsigned char mark,
                        unsigned char *marks, Diagnostics *faults) {
    const char *pointer = mark == IN_FLUID ? "/fluid/region" : "/solid/region";
    Selection cells = groups_select(mesh, 2, name, NULL, 0, pointer, faults);
    for (int i = 0; i < cells.count; i++)
        marks[cells.items[i]] |= mark;
    free(cells.items);
}

// Of two regions, one inside the other, the inner one keeps its cells.
static void divide_cells(Domain *domain, const Spec *spec, const unsigned char *marks,
                         Diagnostics *faults) {
    const Mesh *mesh = domain->mesh;
    int counts[MEMBERSHIPS] = {0};
    double example[MEMBERSHIPS][2] = {{0}};
    for (int cell = 0; cell < mesh->cell_count; cell++)
        if (counts[marks[cell]]++ == 0)
            cell_center(mesh, cell, example[marks[cell]]);
    if (counts[0])
        diagnostics_add(faults, "/fluid/region",
                        "%d triangles, such as the one at (%g, %g), are neither in \"%s\" nor in a "
                        "solid's region; leave the fluid's `region` out to make them fluid, or "
                        "remove them from the mesh",
                        counts[0], example[0][0], example[0][1], spec->fluid.region);
    else if (counts[IN_BOTH] == mesh->cell_count)
        diagnostics_add(faults, "/solid/region",
                        "\"%s\" takes every triangle, which leaves no fluid; name another region",
                        spec->solid.region);
    else if (counts[IN_BOTH] && counts[IN_FLUID] && counts[IN_SOLID])
        diagnostics_add(faults, "/solid/region",
                        "\"%s\" and \"%s\" share %d triangles, such as the one at (%g, %g); put "
                        "each in one of the two",
                        spec->fluid.region, spec->solid.region, counts[IN_BOTH],
                        example[IN_BOTH][0], example[IN_BOTH][1]);
    for (int cell = 0; cell < mesh->cell_count; cell++)
        domain->solid[cell] =
            marks[cell] == IN_SOLID || (marks[cell] == IN_BOTH && counts[IN_SOLID] == 0);
}

static bool place_regions(Domain *domain, const Spec *spec, Diagnostics *faults) {
    const Mesh *mesh = domain->mesh;
    size_t known = faults->count;
    unsigned char *marks = memory_array(mesh->cell_count, sizeof *marks);
    if (spec->fluid.region)
        mark_region(mesh, spec->fluid.region, IN_FLUID, marks, faults);
    else
        for (int cell = 0; cell < mesh->cell_count; cell++)
            marks[cell] = IN_FLUID;
    if (spec->has_solid)
        mark_region(mesh, spec->solid.region, IN_SOLID, marks, faults);
    if (faults->count == known)
        divide_cells(domain, spec, marks, faults);
    free(marks);
    return faults->count == known;
}

typedef struct {
    double at[2];
    int vertex;
    bool solid;
} RimPoint;

static int compare_rim_points(const void *a, const void *b) {
    const double *first = ((const RimPoint *)a)->at, *second = ((const RimPoint *)b)->at;
    int k = first[0] == second[0];
    return (first[k] > second[k]) - (first[k] < second[k]);
}

// Surfaces that were meshed apart touch without sharing nodes, and would not feel each other.
static void check_joined(const Domain *domain, Diagnostics *faults) {
    const Mesh *mesh = domain->mesh;
    RimPoint *rim = memory_array(2 * (size_t)mesh->edge_count, sizeof *rim);
    size_t count = 0;
    for (const MeshEdge *edge = mesh->edges; edge < mesh->edges + mesh->edge_count; edge++)
        for (int k = 0; k < 2 && edge->cells[1] < 0; k++) {
            const double *at = mesh->nodes[edge->vertices[k]];
            rim[count++] =
                (RimPoint){{at[0], at[1]}, edge->vertices[k], domain->solid[edge->cells[0]]};
        }
    qsort(rim, count, sizeof *rim, compare_rim_points);
    for (size_t i = 1; i < count; i++)
        if (compare_rim_points(&rim[i - 1], &rim[i]) == 0 && rim[i - 1].vertex != rim[i].vertex &&
            rim[i - 1].solid != rim[i].solid) {
            diagnostics_add(faults, "/mesh",
                            "fluid and solid touch at (%g, %g) without sharing nodes; make them "
                            "share their curves (BooleanFragments or Coherence) and mesh again",
                            rim[i].at[0], rim[i].at[1]);
            break;
        }
    free(rim);
}

static long count_unknowns(const Domain *domain, bool has_solid) {
    const Mesh *mesh = domain->mesh;
    bool *wet = memory_array(mesh->vertex_count, sizeof *wet);
    long unknowns = (has_solid ? 4L : 2L) * mesh->node_count;
    for (int cell = 0; cell < mesh->cell_count; cell++)
        for (int k = 0; k < 3 && !domain->solid[cell]; k++) {
            unknowns += !wet[mesh->cells[cell][k]];
            wet[mesh->cells[cell][k]] = true;
        }
    free(wet);
    return unknowns;
}

// With the regions in doubt, only the names of the boundaries can still be checked.
static void check_boundary_names(const Mesh *mesh, const Spec *spec, Diagnostics *faults) {
    for (size_t b = 0; b < spec->boundary_count; b++) {
        const BoundarySpec *boundary = &spec->boundaries[b];
        if (boundary->where || boundary->elsewhere)
            continue;
        char *pointer = placement_pointer("boundaries", boundary->name, NULL);
        free(groups_select(mesh, 1, boundary->name, NULL, 0, pointer, faults).items);
        free(pointer);
    }
}

static void place(Domain *domain, const Spec *spec, Diagnostics *faults) {
    if (!place_regions(domain, spec, faults)) {
        check_boundary_names(domain->mesh, spec, faults);
        return;
    }
    if (spec->has_solid)
        check_joined(domain, faults);
    cut_along_walls(domain, spec);
    Placement placement = {spec, domain, memory_array(spec->boundary_count, sizeof(Selection)),
                           faults};
    place_boundaries(&placement);
    place_monitors(&placement);
    for (size_t b = 0; b < spec->boundary_count; b++)
        free(placement.edges[b].items);
    free(placement.edges);
    domain->unknowns = count_unknowns(domain, spec->has_solid);
}

Domain *domain_create(const Spec *spec, const char *mesh_path, Diagnostics *faults) {
    size_t known = faults->count;
    Mesh *mesh = prepare_mesh(&spec->mesh, mesh_path, faults);
    if (!mesh)
        return NULL;
    Domain *domain = memory_array(1, sizeof *domain);
    *domain = (Domain){.mesh = mesh,
                       .solid = memory_array(mesh->cell_count, sizeof(bool)),
                       .boundaries = memory_array(spec->boundary_count, sizeof(Facets)),
                       .monitors = memory_array(spec->monitor_count, sizeof(MonitorSite)),
                       .boundary_count = spec->boundary_count,
                       .monitor_count = spec->monitor_count};
    place(domain, spec, faults);
    if (faults->count == known)
        return domain;
    domain_free(domain);
    return NULL;
}

void domain_free(Domain *domain) {
    if (!domain)
        return;
    for (size_t b = 0; b < domain->boundary_count; b++)
        free(domain->boundaries[b].items);
    for (size_t m = 0; m < domain->monitor_count; m++)
        free(domain->monitors[m].facets.items);
    free(domain->boundaries);
    free(domain->monitors);
    free(domain->solid);
    warnings_clear(&domain->warnings);
    mesh_free(domain->mesh);
    free(domain);
}
