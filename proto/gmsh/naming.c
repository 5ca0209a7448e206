#include "proto/gmsh/naming.h"

#include <stdlib.h>
#include <string.h>

#include "proto/base/memory.h"
#include "proto/gmsh/shapes.h"
#include "proto/mesh/cell.h"
#include "proto/mesh/groups.h"
#include "proto/mesh/proximity.h"

enum { VOTERS = 64, ROLES = SHAPE_HOLE + 1 };

// OpenCASCADE only approximates the curves in which surfaces meet. This is over a face's width.
static const double LOOSE_FIT = 1e-3;

static const Shape *shape_at(const MeshSpec *spec, Point point) {
    for (size_t s = spec->shape_count; s-- > 0;)
        if (shape_contains(&spec->shapes[s], point.at))
            return &spec->shapes[s];
    return NULL;
}

// Each of Gmsh's bodies has one role, but the center of a thin cell may fall just outside it.
static ShapeRole role_of_body(const MeshSpec *spec, const Mesh *mesh, const MeshGroup *body,
                              bool *is_clear) {
    int votes[ROLES] = {0}, count = 0;
    for (int i = 0; i < body->member_count; i += 1 + body->member_count / VOTERS, count++) {
        const Shape *shape = shape_at(spec, cell_center(mesh, body->members[i]));
        votes[shape ? shape->role : SHAPE_HOLE]++;
    }
    ShapeRole role = votes[SHAPE_SOLID] > votes[SHAPE_FLUID] ? SHAPE_SOLID : SHAPE_FLUID;
    *is_clear = 5 * votes[role] >= 4 * count;
    return role;
}

static bool *find_solid_cells(const MeshSpec *spec, const Mesh *mesh) {
    bool *solid = memory_array(mesh->cell_count, sizeof *solid);
    for (const MeshGroup *group = mesh->groups; group < mesh->groups + mesh->group_count; group++)
        if (group->kind == GROUP_REGION &&
            role_of_body(spec, mesh, group, &(bool){0}) == SHAPE_SOLID)
            for (int i = 0; i < group->member_count; i++)
                solid[group->members[i]] = true;
    return solid;
}

static bool same_region(const char *a, const char *b) {
    return a && b ? strcmp(a, b) == 0 : a == b;
}

// That of most of a solid body's cells, by Boyer and Moore's vote.
static const char *region_of_body(const MeshSpec *spec, const Mesh *mesh, const MeshGroup *body) {
    const char *leader = NULL;
    for (int i = 0, lead = 0; i < body->member_count; i += 1 + body->member_count / VOTERS) {
        const Shape *shape = shape_at(spec, cell_center(mesh, body->members[i]));
        if (!shape || shape->role != SHAPE_SOLID)
            continue;
        leader = lead == 0 ? shape->region : leader;
        lead += same_region(leader, shape->region) ? 1 : -1;
    }
    return leader;
}

// Per cell, the `region` of its shape, or NULL.
static const char **name_cells(const MeshSpec *spec, const Mesh *mesh, const bool *solid) {
    const char **names = memory_array(mesh->cell_count, sizeof *names);
    for (const MeshGroup *body = mesh->groups; body < mesh->groups + mesh->group_count; body++) {
        if (body->kind != GROUP_REGION || body->member_count == 0 || !solid[body->members[0]])
            continue;
        const char *name = region_of_body(spec, mesh, body);
        for (int i = 0; i < body->member_count; i++)
            names[body->members[i]] = name;
    }
    return names;
}

// Whether most of a surface is outer although there should be cells beyond it.
static bool is_false_rim(const MeshSpec *spec, const Mesh *mesh, const MeshGroup *surface) {
    int against = 0, count = 0;
    double tolerance = shapes_tolerance(spec);
    for (int i = 0; i < surface->member_count; i += 1 + surface->member_count / VOTERS, count++) {
        Facet facet = mesh_facet_from(mesh, surface->members[i], 0);
        Point normal = side_normal(mesh, facet);
        double step = 4 * tolerance + side_bulge(mesh, facet) / 4;
        Point beyond = point_along(side_center(mesh, facet), step / point_length(normal), normal);
        const Shape *shape = shape_at(spec, beyond);
        against += mesh_is_outer(mesh, surface->members[i]) && shape && shape->role != SHAPE_HOLE &&
                   shape_distance(shape, beyond.at, &(size_t){0}) > tolerance;
    }
    return 2 * against > count;
}

bool naming_finds_flaw(const MeshSpec *spec, const Mesh *mesh, Point *place) {
    for (const MeshGroup *group = mesh->groups; group < mesh->groups + mesh->group_count; group++) {
        bool sound = group->member_count == 0;
        if (!sound && group->kind == GROUP_REGION) {
            role_of_body(spec, mesh, group, &sound);
            *place = cell_center(mesh, group->members[0]);
        } else if (!sound) {
            sound = !is_false_rim(spec, mesh, group);
            *place = side_center(mesh, mesh_facet_from(mesh, group->members[0], 0));
        }
        if (!sound)
            return true;
    }
    return false;
}

static bool nodes_lie_on(const Shape *shape, const Mesh *mesh, Facet facet, double tolerance) {
    for (int k = 0; k < mesh_simplex(mesh)->side->node_count; k++)
        if (shape_distance(shape, mesh_node(mesh, mesh_side_node(mesh, facet, k)), &(size_t){0}) >
            tolerance)
            return false;
    return true;
}

// The name of the last named outline that the facet lies on, unless a later shape covers that.
static const char *name_of_facet(const MeshSpec *spec, const Mesh *mesh, Facet facet,
                                 double tolerance) {
    Point center = side_center(mesh, facet);
    double slack = 0; // an edge's center is a node, but a face's is off the true surface
    if (mesh->dimension == 3) {
        tolerance = fmax(tolerance, LOOSE_FIT * sqrt(point_length(side_normal(mesh, facet))));
        slack = side_bulge(mesh, facet) / 2;
    }
    for (size_t s = spec->shape_count; s-- > 0;) {
        const Shape *shape = &spec->shapes[s];
        size_t side;
        double distance = shape_distance(shape, center.at, &side);
        if (distance <= tolerance + slack && nodes_lie_on(shape, mesh, facet, tolerance)) {
            const char *name = shape->side_names && shape->side_names[side]
                                   ? shape->side_names[side]
                                   : shape->name;
            bool on_axis = spec->axisymmetric && fabs(center.at[1]) <= tolerance;
            if (name && !(on_axis && name == shape->name)) // only `sides` can name the axis
                return name;
        } else if (distance > tolerance + slack && shape_contains(shape, center.at)) {
            return NULL;
        }
    }
    return NULL;
}

static const char **name_facets(const MeshSpec *spec, const Mesh *mesh) {
    const char **names = memory_array(mesh->facet_count, sizeof *names);
    double tolerance = shapes_tolerance(spec);
    for (const MeshGroup *group = mesh->groups; group < mesh->groups + mesh->group_count; group++)
        for (int i = 0; i < group->member_count && group->kind == GROUP_BOUNDARY; i++)
            names[group->members[i]] =
                name_of_facet(spec, mesh, mesh_facet_from(mesh, group->members[i], 0), tolerance);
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

// Takes the cells that are named like the `first` out of `names`.
static void add_named_region(Mesh *mesh, const char **names, int first) {
    const char *name = names[first];
    int *members = memory_array(mesh->cell_count - first, sizeof *members), count = 0;
    for (int cell = first; cell < mesh->cell_count; cell++)
        if (same_region(names[cell], name)) {
            members[count++] = cell;
            names[cell] = NULL;
        }
    add_group(mesh, GROUP_REGION, name, members, count);
}

static bool is_seam(const Mesh *mesh, const bool *solid, int facet) {
    const int *cells = mesh->facets[facet].cells;
    return cells[1] >= 0 && solid[cells[0]] == solid[cells[1]];
}

// Takes the facets that are named like facets[0] out of `names`. Where two shapes of one role join,
// the seam is no wall: it keeps a name only if that names nothing else, as a section does.
static void add_boundary(Mesh *mesh, const bool *solid, const char **names, const int *facets,
                         int facet_count) {
    const char *name = names[facets[0]];
    int *members = memory_array(facet_count, sizeof *members), count = 0, rims = 0;
    for (int i = 0; i < facet_count; i++)
        if (names[facets[i]] && strcmp(names[facets[i]], name) == 0) {
            members[count++] = facets[i];
            names[facets[i]] = NULL;
        }
    for (int i = 0; i < count; i++)
        if (!is_seam(mesh, solid, members[i]))
            members[rims++] = members[i];
    add_group(mesh, GROUP_BOUNDARY, name, members, rims ? rims : count);
}

bool naming_apply(const MeshSpec *spec, Mesh *mesh) {
    bool *solid = find_solid_cells(spec, mesh);
    const char **names = name_facets(spec, mesh), **regions = name_cells(spec, mesh, solid);
    groups_clear(mesh);
    int *named = memory_array(mesh->facet_count, sizeof *named), count = 0;
    for (int facet = 0; facet < mesh->facet_count; facet++)
        if (names[facet])
            named[count++] = facet;
    for (int i = 0; i < count; i++)
        if (names[named[i]])
            add_boundary(mesh, solid, names, named + i, count - i);
    bool has_fluid = add_region(mesh, solid, false);
    add_region(mesh, solid, true);
    for (int cell = 0; cell < mesh->cell_count; cell++)
        if (regions[cell])
            add_named_region(mesh, regions, cell);
    free((void *)regions);
    free(named);
    free((void *)names);
    free(solid);
    return has_fluid;
}
