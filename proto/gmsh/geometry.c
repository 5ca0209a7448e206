// Meshes a geometry, then names its regions and outlines by where they lie.
#include "proto/gmsh/geometry.h"

#include <errno.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "proto/base/file.h"
#include "proto/base/memory.h"
#include "proto/gmsh/gmsh.h"
#include "proto/gmsh/msh.h"
#include "proto/gmsh/read.h"
#include "proto/gmsh/script.h"
#include "proto/gmsh/shapes.h"
#include "proto/mesh/cell.h"
#include "proto/mesh/groups.h"
#include "proto/mesh/transform.h"

enum { TIME_LIMIT_SECONDS = 300 };

static void refuse_no_fluid(Diagnostics *faults) {
    diagnostics_add(faults, "/mesh/geometry",
                    "no fluid is left; each shape covers the earlier ones, so list the fluid first "
                    "and then the smaller solids and holes");
}

static bool check_geometry(const MeshSpec *spec, Diagnostics *faults) {
    bool has_fluid = false;
    for (size_t s = 0; s < spec->shape_count; s++)
        has_fluid |= spec->shapes[s].role == SHAPE_FLUID;
    if (!has_fluid)
        refuse_no_fluid(faults);
    if (!has_fluid || !shapes_check(spec, faults))
        return false;
    double cells = script_cell_estimate(spec), refined = cells * pow(4, spec->refine);
    if (refined <= MESH_CELL_LIMIT)
        return true;
    diagnostics_add(faults, cells <= MESH_CELL_LIMIT ? "/mesh/refine" : "/mesh/size",
                    "this would give about %.2g triangles, and the limit is %d; use larger sizes%s",
                    refined, MESH_CELL_LIMIT, spec->refine ? " or refine less" : "");
    return false;
}

// Gmsh's surfaces are each of one role, so one cell of each decides.
static bool *find_solid_cells(const MeshSpec *spec, const Mesh *mesh) {
    bool *solid = memory_array(mesh->cell_count, sizeof *solid);
    for (const MeshGroup *group = mesh->groups; group < mesh->groups + mesh->group_count; group++) {
        if (group->kind != GROUP_REGION || group->member_count == 0)
            continue;
        int sound = 0;
        while (sound + 1 < group->member_count && !cell_is_valid(mesh, group->members[sound]))
            sound++;
        Point center = cell_center(mesh, group->members[sound]);
        size_t s = spec->shape_count - 1;
        while (s > 0 && !shape_contains(&spec->shapes[s], center.at))
            s--;
        for (int i = 0; i < group->member_count; i++)
            solid[group->members[i]] = spec->shapes[s].role == SHAPE_SOLID;
    }
    return solid;
}

// The name of the last named outline that the edge lies on, unless a later shape covers that.
static const char *name_of_edge(const MeshSpec *spec, const Mesh *mesh, int edge,
                                double tolerance) {
    const int *ends = mesh->edges[edge].vertices;
    const double *middle = mesh_node(mesh, mesh->vertex_count + edge);
    for (size_t s = spec->shape_count; s-- > 0;) {
        const Shape *shape = &spec->shapes[s];
        size_t side, ignored;
        if (shape_distance(shape, middle, &side) > tolerance) {
            if (shape_contains(shape, middle))
                return NULL;
            continue;
        }
        const char *name =
            shape->side_names && shape->side_names[side] ? shape->side_names[side] : shape->name;
        if (name && shape_distance(shape, mesh_node(mesh, ends[0]), &ignored) <= tolerance &&
            shape_distance(shape, mesh_node(mesh, ends[1]), &ignored) <= tolerance)
            return name;
    }
    return NULL;
}

static const char **name_edges(const MeshSpec *spec, const Mesh *mesh) {
    const char **names = memory_array(mesh->edge_count, sizeof *names);
    double tolerance = shapes_tolerance(spec);
    for (const MeshGroup *group = mesh->groups; group < mesh->groups + mesh->group_count; group++)
        for (int i = 0; i < group->member_count && group->kind == GROUP_BOUNDARY; i++)
            names[group->members[i]] = name_of_edge(spec, mesh, group->members[i], tolerance);
    return names;
}

static void add_group(Mesh *mesh, GroupKind kind, const char *name, int *members, int count) {
    mesh->groups = memory_resize(mesh->groups, mesh->group_count + 1, sizeof *mesh->groups);
    mesh->groups[mesh->group_count] =
        (MeshGroup){kind, mesh->group_count + 1, memory_text(name),
                    memory_resize(members, count, sizeof *members), count};
    mesh->group_count++;
}

static bool add_region(Mesh *mesh, const bool *solid, bool of_solid) {
    int *members = memory_array(mesh->cell_count, sizeof *members), count = 0;
    for (int cell = 0; cell < mesh->cell_count; cell++)
        if (solid[cell] == of_solid)
            members[count++] = cell;
    if (count)
        add_group(mesh, GROUP_REGION, of_solid ? "solid" : "fluid", members, count);
    else
        free(members);
    return count > 0;
}

static bool is_seam(const Mesh *mesh, const bool *solid, int edge) {
    const int *cells = mesh->facets[edge].cells;
    return cells[1] >= 0 && solid[cells[0]] == solid[cells[1]];
}

// Takes the edges that are named like edges[0] out of `names`. Where two shapes of one role join,
// the seam is no wall: it keeps a name only if that names nothing else, as a section does.
static void add_boundary(Mesh *mesh, const bool *solid, const char **names, const int *edges,
                         int edge_count) {
    const char *name = names[edges[0]];
    int *members = memory_array(edge_count, sizeof *members), count = 0, rims = 0;
    for (int i = 0; i < edge_count; i++)
        if (names[edges[i]] && strcmp(names[edges[i]], name) == 0) {
            members[count++] = edges[i];
            names[edges[i]] = NULL;
        }
    for (int i = 0; i < count; i++)
        if (!is_seam(mesh, solid, members[i]))
            members[rims++] = members[i];
    add_group(mesh, GROUP_BOUNDARY, name, members, rims ? rims : count);
}

static bool name_parts(const MeshSpec *spec, Mesh *mesh, Diagnostics *faults) {
    bool *solid = find_solid_cells(spec, mesh);
    const char **names = name_edges(spec, mesh);
    groups_clear(mesh);
    int *named = memory_array(mesh->edge_count, sizeof *named), count = 0;
    for (int edge = 0; edge < mesh->edge_count; edge++)
        if (names[edge])
            named[count++] = edge;
    for (int i = 0; i < count; i++)
        if (names[named[i]])
            add_boundary(mesh, solid, names, named + i, count - i);
    bool has_fluid = add_region(mesh, solid, false);
    add_region(mesh, solid, true);
    if (!has_fluid)
        refuse_no_fluid(faults);
    free(named);
    free((void *)names);
    free(solid);
    return has_fluid;
}

static Mesh *generate(const MeshSpec *spec, const atomic_bool *unwanted, Diagnostics *faults) {
    size_t size;
    char *script = script_write(spec);
    char *bytes = gmsh_run(script, TIME_LIMIT_SECONDS, unwanted, &size, faults);
    free(script);
    if (!bytes)
        return NULL;
    Mesh *mesh = NULL;
    if (memmem(bytes, size, "$Elements", strlen("$Elements")))
        mesh = mesh_parse_folded(bytes, size, faults);
    else
        refuse_no_fluid(faults);
    free(bytes);
    return mesh;
}

bool geometry_write_mesh(const MeshSpec *spec, const char *path, Diagnostics *faults) {
    return geometry_write_mesh_unless(NULL, spec, path, faults);
}

bool geometry_write_mesh_unless(const atomic_bool *unwanted, const MeshSpec *spec, const char *path,
                                Diagnostics *faults) {
    Mesh *mesh = check_geometry(spec, faults) ? generate(spec, unwanted, faults) : NULL;
    bool written = mesh && name_parts(spec, mesh, faults);
    if (written) {
        mesh_unfold(mesh); // where a circle grazes another outline
        size_t size;
        char *text = msh_format(mesh, &size);
        written = file_replace(path, text, size);
        if (!written)
            diagnostics_add(faults, "/mesh", "cannot write the mesh: %s", strerror(errno));
        free(text);
    }
    mesh_free(mesh);
    return written;
}
