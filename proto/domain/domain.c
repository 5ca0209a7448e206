// Prepares a spec's mesh and lays the spec on it.
#include "proto/domain/domain.h"

#include <math.h>
#include <stdlib.h>

#include "proto/base/memory.h"
#include "proto/domain/placement.h"
#include "proto/gmsh/read.h"
#include "proto/mesh/transform.h"
#include "proto/mesh/words.h"

// Beyond these, products of lengths overflow or vanish.
static const double SMALLEST_EXTENT = 1e-15, LARGEST_EXTENT = 1e15;

static bool check_size(const Mesh *mesh, const MeshSpec *spec, Diagnostics *faults) {
    size_t known = faults->count;
    double cells = ldexp(mesh->cell_count, mesh->dimension * spec->refine);
    if (cells > MESH_CELL_LIMIT)
        diagnostics_add(faults, "/mesh/refine",
                        "refining %d %s %d times gives %.0f, and the limit is %d; refine less",
                        mesh->cell_count, words_for(mesh->dimension)->cells, spec->refine, cells,
                        MESH_CELL_LIMIT);
    double extent = spec->scale * box_extent(mesh_box(mesh));
    if (!(extent >= SMALLEST_EXTENT && extent <= LARGEST_EXTENT))
        diagnostics_add(faults, "/mesh/scale",
                        "the scaled mesh is %g across; choose a scale that makes it between %g "
                        "and %g",
                        extent, SMALLEST_EXTENT, LARGEST_EXTENT);
    return faults->count == known;
}

static bool is_one_layer(const Mesh *mesh) {
    MeshBox box = mesh_box(mesh);
    for (int vertex = 0; vertex < mesh->vertex_count; vertex++) {
        double z = mesh_point(mesh, vertex).at[2];
        if (fmin(z - box.low[2], box.high[2] - z) > 1e-6 * (box.high[2] - box.low[2]))
            return false;
    }
    return mesh->dimension == 3;
}

static bool check_dimension(const Mesh *mesh, const Spec *spec, Diagnostics *faults) {
    if (spec_check_dimension(spec, mesh->dimension, faults))
        return true;
    if (is_one_layer(mesh))
        diagnostics_add(faults, "/mesh",
                        "the mesh is one layer of 3D elements, as from a surface that was extruded "
                        "for OpenFOAM; for a plane flow remove Extrude, name the surface and its "
                        "curves, and mesh it with gmsh -2");
    return false;
}

static Mesh *prepare_mesh(const Spec *spec, const char *path, Diagnostics *faults) {
    Mesh *mesh = mesh_read(path, faults);
    bool sound =
        mesh && check_dimension(mesh, spec, faults) && check_size(mesh, &spec->mesh, faults);
    if (sound)
        mesh_scale(mesh, spec->mesh.scale);
    if (!sound || (spec->mesh.axisymmetric && !snap_to_axis(mesh, faults))) {
        mesh_free(mesh);
        return NULL;
    }
    for (int i = 0; i < spec->mesh.refine; i++) {
        Mesh *fine = mesh_refine(mesh);
        mesh_free(mesh);
        mesh = fine;
    }
    return mesh;
}

static long count_unknowns(const Domain *domain, bool has_solid) {
    const Mesh *mesh = domain->mesh;
    long unknowns = (has_solid ? 2L : 1L) * mesh->dimension * mesh->node_count;
    for (int vertex = 0; vertex < mesh->vertex_count; vertex++)
        unknowns += domain->bodies.of_vertex[vertex] >= 0;
    return unknowns;
}

// With the regions or their joints in doubt, only the names of the boundaries can still be checked.
static void check_boundary_names(const Mesh *mesh, const Spec *spec, Diagnostics *faults) {
    for (size_t b = 0; b < spec->boundary_count; b++) {
        const BoundarySpec *boundary = &spec->boundaries[b];
        if (boundary->where || boundary->elsewhere)
            continue;
        char *pointer = placement_pointer("boundaries", boundary->name, NULL);
        free(groups_select(mesh, GROUP_BOUNDARY, boundary->name, NULL, 0, pointer, faults).items);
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

static void clear_selections(Placement *placement) {
    for (size_t b = 0; b < placement->spec->boundary_count; b++) {
        free(placement->selections[b].items);
        placement->selections[b] = (Selection){0};
    }
}

static void clear_boundaries(Domain *domain) {
    for (size_t b = 0; b < domain->boundary_count; b++) {
        free(domain->boundaries[b].items);
        domain->boundaries[b] = (Facets){0};
    }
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
    if (faults->count == known && split_tight_corners(domain, spec)) {
        clear_selections(&placement);
        clear_boundaries(domain);
        place_boundaries(&placement);
    }
    place_materials(domain, spec, faults);
    if (spec->mesh.axisymmetric)
        place_axis(domain);
    place_walls(domain, spec);
    place_monitors(&placement);
    place_profiles(&placement);
    clear_selections(&placement);
    free(placement.selections);
    const Mesh *mesh = domain->mesh;
    domain->whole =
        (WholeMesh){mesh_box(mesh), mesh->vertex_count, mesh->node_count, mesh->cell_count};
    domain->bodies = find_fluid_bodies(domain);
    domain->unknowns = count_unknowns(domain, spec->has_solid);
    if (faults->count == known)
        measure_flow(domain, spec);
}

static Domain *create(const Spec *spec, const char *mesh_path, bool resumed, Diagnostics *faults) {
    size_t known = faults->count;
    Mesh *mesh = prepare_mesh(spec, mesh_path, faults);
    if (!mesh)
        return NULL;
    Domain *domain = memory_array(1, sizeof *domain);
    *domain = (Domain){.mesh = mesh,
                       .solid = memory_array(mesh->cell_count, sizeof(bool)),
                       .boundaries = memory_array(spec->boundary_count, sizeof(Facets)),
                       .walls = memory_array(spec->boundary_count + 1, sizeof(Facets)),
                       .monitors = memory_array(spec->monitor_count, sizeof(MonitorSite)),
                       .boundary_count = spec->boundary_count,
                       .monitor_count = spec->monitor_count};
    if (mesh->dimension == 3 && spec_hides_z(spec))
        warnings_add(&domain->warnings, "z_is_hidden",
                     "The spec has a parameter or waveform called z, so in its formulas z means "
                     "that, and not the third coordinate. Rename it to use the coordinate.");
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

bool domain_surrounds(const Domain *domain, int node) {
    if (!domain->placing)
        return true;
    const Mesh *mesh = domain->mesh;
    const bool *vertices = domain->placing->is_surrounded;
    if (node < mesh->vertex_count)
        return vertices[node];
    const int *ends = mesh->edges[node - mesh->vertex_count].vertices;
    return vertices[ends[0]] || vertices[ends[1]];
}

static void free_placing(Placing *placing) {
    if (!placing)
        return;
    free(placing->cell_numbers);
    free(placing->node_numbers);
    free(placing->is_own);
    free(placing->is_surrounded);
    free(placing->owners);
    free(placing);
}

void domain_free(Domain *domain) {
    if (!domain)
        return;
    clear_boundaries(domain);
    free(domain->axis.items);
    for (size_t m = 0; m < domain->monitor_count; m++) {
        free(domain->monitors[m].facets.items);
        free(domain->monitors[m].slice.items);
    }
    for (size_t w = 0; w <= domain->boundary_count; w++)
        free(domain->walls[w].items);
    free(domain->walls);
    free(domain->profile_points);
    free(domain->boundaries);
    free(domain->monitors);
    free(domain->solid);
    free(domain->material);
    free(domain->bodies.of_vertex);
    free(domain->bodies.first_vertices);
    free_placing(domain->placing);
    warnings_clear(&domain->warnings);
    mesh_free(domain->mesh);
    free(domain);
}
