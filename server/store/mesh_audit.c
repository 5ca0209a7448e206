// The geometry is meshed again. Another version of Gmsh would place other nodes, so only what any
// mesh of it must have is compared: its outlines, its corners and about its counts.
#include "server/store/mesh_audit.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "proto/base/file.h"
#include "proto/gmsh/geometry.h"
#include "proto/gmsh/read.h"
#include "proto/gmsh/shapes.h"
#include "proto/job/folder.h"
#include "proto/job/json_text.h"

static const double PLACE_TOLERANCE = 1e-7; // of the geometry's extent
static const double COUNT_TOLERANCE = 0.05;

// NOLINTNEXTLINE(misc-no-recursion): as deep as the value, which jansson's parser bounds
static bool has_formula(json_t *value) {
    const char *key;
    json_t *member;
    json_object_foreach(value, key, member) {
        bool is_word = !strcmp(key, "as") || !strcmp(key, "name") || !strcmp(key, "sides");
        if (!is_word && has_formula(member))
            return true;
    }
    for (size_t i = 0; i < json_array_size(value); i++)
        if (has_formula(json_array_get(value, i)))
            return true;
    return json_is_string(value);
}

static bool lies_on_an_outline(const MeshSpec *spec, const double point[2], double tolerance) {
    size_t side;
    for (size_t s = 0; s < spec->shape_count; s++)
        if (shape_distance(&spec->shapes[s], point, &side) <= tolerance)
            return true;
    return false;
}

// The vertices on the rims of the regions and on the named outlines.
static bool *find_rim(const Mesh *mesh) {
    int *region = memory_array(mesh->cell_count, sizeof *region);
    bool *named = memory_array(mesh->edge_count, sizeof *named);
    for (const MeshGroup *group = mesh->groups; group < mesh->groups + mesh->group_count; group++)
        for (int i = 0; i < group->member_count; i++)
            if (group->kind == GROUP_REGION)
                region[group->members[i]] = group->tag;
            else
                named[group->members[i]] = true;
    bool *rim = memory_array(mesh->vertex_count, sizeof *rim);
    for (int e = 0; e < mesh->edge_count; e++) {
        const MeshFacet *edge = &mesh->facets[e];
        if (named[e] || edge->cells[1] < 0 || region[edge->cells[0]] != region[edge->cells[1]])
            rim[edge->vertices[0]] = rim[edge->vertices[1]] = true;
    }
    free(named);
    free(region);
    return rim;
}

// A point of the mesh's rim that the geometry does not have, or NULL.
static const double *find_stray_point(const MeshSpec *spec, const Mesh *mesh, double tolerance) {
    bool *rim = find_rim(mesh);
    const double *stray = NULL;
    for (int v = 0; v < mesh->vertex_count && !stray; v++)
        if (rim[v] && !lies_on_an_outline(spec, mesh_node(mesh, v), tolerance))
            stray = mesh_node(mesh, v);
    free(rim);
    return stray;
}

static bool has_vertex(const Mesh *mesh, const double at[2], double tolerance) {
    for (int v = 0; v < mesh->vertex_count; v++)
        if (fabs(mesh_node(mesh, v)[0] - at[0]) + fabs(mesh_node(mesh, v)[1] - at[1]) <= tolerance)
            return true;
    return false;
}

// A corner that has moved along a straight side leaves the outline as it was.
static const double *find_lost_corner(const MeshSpec *spec, const Mesh *stored, const Mesh *fresh,
                                      double tolerance) {
    for (const Shape *shape = spec->shapes; shape < spec->shapes + spec->shape_count; shape++)
        for (size_t i = 0; i < shape->corner_count; i++)
            if (!has_vertex(stored, shape->corners[i], tolerance) &&
                has_vertex(fresh, shape->corners[i], tolerance))
                return shape->corners[i];
    return NULL;
}

static int count_members(const Mesh *mesh, const MeshGroup *like) {
    for (const MeshGroup *group = mesh->groups; group < mesh->groups + mesh->group_count; group++)
        if (group->kind == like->kind && strcmp(group->name, like->name) == 0)
            return group->member_count;
    return 0;
}

static char *compare(const MeshSpec *spec, const Mesh *stored, const Mesh *fresh) {
    double tolerance = PLACE_TOLERANCE * shapes_extent(spec);
    const double *at = find_stray_point(spec, stored, tolerance);
    if (at || (at = find_lost_corner(spec, stored, fresh, tolerance)))
        return memory_format("its mesh has another shape than its geometry, as at (%g, %g)", at[0],
                             at[1]);
    for (int g = fresh->group_count; g-- > 0;) {
        const MeshGroup *group = &fresh->groups[g];
        int count = count_members(stored, group);
        if (abs(count - group->member_count) > COUNT_TOLERANCE * group->member_count)
            return memory_format("its mesh has %d elements in \"%s\", where its geometry gives %d",
                                 count, group->name, group->member_count);
    }
    return NULL;
}

// Leaves the geometry's mesh at `scratch`, if it has formulas and can be meshed.
static char *examine(const char *folder, const char *scratch, const atomic_bool *unwanted) {
    json_t *json = json_text_read(folder, JOB_SPEC), *mesh = json_object_get(json, "mesh");
    bool is_in_doubt = has_formula(json_object_get(mesh, "geometry")) ||
                       has_formula(json_object_get(mesh, "size"));
    Diagnostics faults = {0};
    Spec *spec = is_in_doubt ? spec_parse(json, SPEC_FROM_NETWORK, &faults) : NULL;
    char *path = job_path(folder, JOB_MESH), *finding = NULL;
    Mesh *stored = NULL, *fresh = NULL;
    if (spec && spec->mesh.dimension == 2 &&
        geometry_write_mesh_unless(unwanted, &spec->mesh, scratch, &faults) &&
        (fresh = mesh_read(scratch, &faults)) && (stored = mesh_read(path, &faults)))
        finding = compare(&spec->mesh, stored, fresh);
    else if (faults.count > 0)
        finding = memory_format("its mesh cannot be checked (%s: %s)", faults.items[0].pointer,
                                faults.items[0].detail);
    mesh_free(stored);
    mesh_free(fresh);
    free(path);
    spec_free(spec);
    diagnostics_clear(&faults);
    json_decref(json);
    return finding;
}

char *mesh_audit(const char *folder, const char *scratch) {
    char *finding = examine(folder, scratch, NULL);
    unlink(scratch);
    return finding;
}

char *mesh_audit_and_mend(const char *folder, const atomic_bool *unwanted) {
    char *scratch = job_path(folder, "right-" JOB_MESH ".tmp"), *mesh = job_path(folder, JOB_MESH);
    char *checkpoint = job_path(folder, JOB_CHECKPOINT), *objection = NULL;
    unlink(scratch);
    char *finding = examine(folder, scratch, unwanted);
    if (finding &&
        (access(checkpoint, F_OK) == 0 || rename(scratch, mesh) != 0 || !file_sync_parent(mesh)))
        objection = memory_format("The job cannot go on, since %s. Release 1.0.0 could give a job "
                                  "the mesh of other parameters. Submit its spec again.",
                                  finding);
    unlink(scratch);
    free(finding);
    free(checkpoint);
    free(mesh);
    free(scratch);
    return objection;
}
