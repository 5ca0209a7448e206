// Prepares a spec's mesh and lays the spec on it.
#include "proto/mesh/domain.h"

#include <math.h>
#include <stdlib.h>

#include "proto/base/memory.h"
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

// With the regions or their joints in doubt, only the names of the boundaries can still be checked.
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

// A job that has results goes on, whatever we have learnt to refuse since it began.
static void warn_of_joints(Domain *domain, const Spec *spec) {
    Diagnostics faults = {0};
    if (!check_joints(domain, spec, &faults))
        warnings_add(&domain->warnings, "mesh_not_joined",
                     "A new job on this mesh would be refused: %s.", faults.items[0].detail);
    diagnostics_clear(&faults);
}

static void place(Domain *domain, const Spec *spec, bool resumed, Diagnostics *faults) {
    size_t known = faults->count;
    if (!place_regions(domain, spec, faults) || (!resumed && !check_joints(domain, spec, faults))) {
        check_boundary_names(domain->mesh, spec, faults);
        return;
    }
    if (resumed)
        warn_of_joints(domain, spec);
    cut_along_walls(domain, spec);
    Placement placement = {spec, domain, memory_array(spec->boundary_count, sizeof(Selection)),
                           faults};
    place_boundaries(&placement);
    place_monitors(&placement);
    for (size_t b = 0; b < spec->boundary_count; b++)
        free(placement.edges[b].items);
    free(placement.edges);
    domain->unknowns = count_unknowns(domain, spec->has_solid);
    if (faults->count == known)
        measure_flow(domain, spec);
}

static Domain *create(const Spec *spec, const char *mesh_path, bool resumed, Diagnostics *faults) {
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
    place(domain, spec, resumed, faults);
    if (faults->count == known)
        return domain;
    domain_free(domain);
    return NULL;
}

Domain *domain_create(const Spec *spec, const char *mesh_path, Diagnostics *faults) {
    return create(spec, mesh_path, false, faults);
}

Domain *domain_resume(const Spec *spec, const char *mesh_path, Diagnostics *faults) {
    return create(spec, mesh_path, true, faults);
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
