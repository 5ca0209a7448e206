#include "server/api/mesh_text.h"

#include <stdlib.h>
#include <string.h>

#include "proto/base/memory.h"
#include "proto/job/json_text.h"
#include "server/base/text.h"

static json_t *count_groups(const Mesh *mesh, GroupKind kind) {
    json_t *groups = json_object();
    for (const MeshGroup *group = mesh->groups; group < mesh->groups + mesh->group_count; group++) {
        if (group->kind != kind)
            continue;
        json_t *name = json_string_lossy(group->name);
        json_object_set_new(groups, json_string_value(name),
                            json_pack("{si si}", "tag", group->tag,
                                      kind == GROUP_REGION   ? "cells"
                                      : mesh->dimension == 3 ? "faces"
                                                             : "edges",
                                      group->member_count));
        json_decref(name);
    }
    return groups;
}

static json_t *point_of(const Mesh *mesh, const double at[3]) {
    return json_pack(mesh->dimension == 3 ? "[fff]" : "[ff]", at[0], at[1], at[2]);
}

char *mesh_text_summary(const Mesh *mesh, const char *id) {
    MeshBox box = mesh_box(mesh);
    json_t *summary = json_pack(
        "{ss si si si si s{so so} so so}", "id", id, "dimension", mesh->dimension, "vertices",
        mesh->vertex_count, "edges", mesh->edge_count, "cells", mesh->cell_count, "bounding_box",
        "min", point_of(mesh, box.low), "max", point_of(mesh, box.high), "regions",
        count_groups(mesh, GROUP_REGION), "boundaries", count_groups(mesh, GROUP_BOUNDARY));
    char *text = json_text_line(summary);
    json_decref(summary);
    return text;
}

// In a plane the triangles are the cells. In space they are the faces that are outer or named.
typedef struct {
    FILE *out;
    const Mesh *mesh;
    const MeshGroup *groups, *groups_end; // the mesh's own, unless a spec has been laid on it
    const MeshGroup *solid;               // NULL if no spec says what the regions are made of
    int *points, *triangles; // the number in the drawing of each vertex, and each cell or face
} Drawing;

enum { UNDRAWN = -1 };

static const char *comma_unless_first(int index) {
    return index > 0 ? "," : "";
}

static int triangle_count(const Mesh *mesh) {
    return mesh->dimension == 3 ? mesh->facet_count : mesh->cell_count;
}

static const int *corners_of(const Mesh *mesh, int triangle) {
    return mesh->dimension == 3 ? mesh->facets[triangle].vertices : mesh_cell(mesh, triangle);
}

static void number_the_marked(int *marks, int count) {
    for (int i = 0, next = 0; i < count; i++)
        marks[i] = marks[i] ? next++ : UNDRAWN;
}

static void choose(Drawing *drawing) {
    const Mesh *mesh = drawing->mesh;
    drawing->points = memory_array(mesh->vertex_count, sizeof(int));
    drawing->triangles = memory_array(triangle_count(mesh), sizeof(int));
    for (const MeshGroup *group = drawing->groups; group < drawing->groups_end; group++)
        for (int i = 0;
             i < group->member_count && group->kind == GROUP_BOUNDARY && mesh->dimension == 3; i++)
            drawing->triangles[group->members[i]] = true;
    for (int i = 0; i < triangle_count(mesh); i++) {
        drawing->triangles[i] |= mesh->dimension == 2 || mesh_is_outer(mesh, i);
        for (int k = 0; k < 3; k++)
            drawing->points[corners_of(mesh, i)[k]] |= drawing->triangles[i];
    }
    number_the_marked(drawing->points, mesh->vertex_count);
    number_the_marked(drawing->triangles, triangle_count(mesh));
}

static void draw_corners(const Drawing *drawing, int index, const int *vertices, int count) {
    fprintf(drawing->out, "%s[", comma_unless_first(index));
    for (int k = 0; k < count; k++)
        fprintf(drawing->out, "%s%d", comma_unless_first(k), drawing->points[vertices[k]]);
    fputc(']', drawing->out);
}

static void draw_region(const Drawing *drawing, const MeshGroup *group) {
    const Mesh *mesh = drawing->mesh;
    bool *is_in = memory_array(triangle_count(mesh), sizeof *is_in);
    for (int i = 0; i < group->member_count; i++)
        for (int side = 0; side <= mesh->dimension; side++)
            is_in[mesh->dimension == 3 ? mesh_side_facet(mesh, group->members[i], side)
                                       : group->members[i]] = true;
    for (int i = 0, drawn = 0; i < triangle_count(mesh); i++)
        if (is_in[i] && drawing->triangles[i] != UNDRAWN)
            fprintf(drawing->out, "%s%d", comma_unless_first(drawn++), drawing->triangles[i]);
    free(is_in);
}

static void draw_groups(const Drawing *drawing, GroupKind kind) {
    const Mesh *mesh = drawing->mesh;
    int drawn = 0;
    for (const MeshGroup *group = drawing->groups; group < drawing->groups_end; group++) {
        if (group->kind != kind)
            continue;
        json_t *name = json_string_lossy(group->name);
        fputs(comma_unless_first(drawn++), drawing->out);
        json_dumpf(name, drawing->out, JSON_ENCODE_ANY);
        json_decref(name);
        fputs(":[", drawing->out);
        if (kind == GROUP_REGION)
            draw_region(drawing, group);
        for (int i = 0; i < group->member_count && kind == GROUP_BOUNDARY; i++)
            draw_corners(drawing, i, mesh->facets[group->members[i]].vertices, mesh->dimension);
        fputc(']', drawing->out);
    }
}

static void draw_points(const Drawing *drawing) {
    const Mesh *mesh = drawing->mesh;
    for (int i = 0; i < mesh->vertex_count; i++) {
        if (drawing->points[i] == UNDRAWN)
            continue;
        fprintf(drawing->out, "%s[", comma_unless_first(drawing->points[i]));
        for (int k = 0; k < mesh->dimension; k++)
            fprintf(drawing->out, "%s%.9g", comma_unless_first(k), mesh_node(mesh, i)[k]);
        fputc(']', drawing->out);
    }
}

// Printed directly: as jansson's values, the largest mesh would take a gigabyte.
static char *draw(Drawing drawing) {
    const Mesh *mesh = drawing.mesh;
    Text text;
    drawing.out = text_begin(&text);
    choose(&drawing);
    fprintf(drawing.out, "{\"dimension\":%d,\"points\":[", mesh->dimension);
    draw_points(&drawing);
    fputs("],\"triangles\":[", drawing.out);
    for (int i = 0; i < triangle_count(mesh); i++)
        if (drawing.triangles[i] != UNDRAWN)
            draw_corners(&drawing, drawing.triangles[i], corners_of(mesh, i), 3);
    if (drawing.solid) {
        fputs("],\"solid\":[", drawing.out);
        draw_region(&drawing, drawing.solid);
    }
    fputs("],\"regions\":{", drawing.out);
    draw_groups(&drawing, GROUP_REGION);
    fputs("},\"boundaries\":{", drawing.out);
    draw_groups(&drawing, GROUP_BOUNDARY);
    fputs("}}\n", drawing.out);
    free(drawing.points);
    free(drawing.triangles);
    return text_end(&text);
}

char *mesh_text_drawing(const Mesh *mesh) {
    return draw((Drawing){
        .mesh = mesh, .groups = mesh->groups, .groups_end = mesh->groups + mesh->group_count});
}

static MeshGroup group_of_facets(const Mesh *mesh, const char *name, Facets facets) {
    MeshGroup group = {GROUP_BOUNDARY, .name = memory_text(name),
                       .members = memory_array(facets.count, sizeof(int)),
                       .member_count = facets.count};
    for (int i = 0; i < facets.count; i++)
        group.members[i] = mesh_side_facet(mesh, facets.items[i].cell, facets.items[i].side);
    return group;
}

static MeshGroup solid_cells(const Domain *domain) {
    MeshGroup group = {GROUP_REGION,
                       .members = memory_array(domain->mesh->cell_count, sizeof(int))};
    for (int cell = 0; cell < domain->mesh->cell_count; cell++)
        if (domain->solid[cell])
            group.members[group.member_count++] = cell;
    return group;
}

static bool has_condition(const Spec *spec, const MeshGroup *group) {
    for (size_t b = 0; b < spec->boundary_count && group->kind == GROUP_BOUNDARY; b++)
        if (strcmp(spec->boundaries[b].name, group->name) == 0)
            return true;
    return false;
}

char *mesh_text_domain(const Domain *domain, const Spec *spec) {
    const Mesh *mesh = domain->mesh;
    MeshGroup *groups = memory_array(spec->boundary_count + mesh->group_count, sizeof *groups);
    MeshGroup *end = groups, solid = solid_cells(domain);
    for (size_t b = 0; b < spec->boundary_count; b++)
        *end++ = group_of_facets(mesh, spec->boundaries[b].name, domain->boundaries[b]);
    for (int g = 0; g < mesh->group_count; g++)
        if (!has_condition(spec, &mesh->groups[g]))
            *end++ = mesh->groups[g];
    char *text =
        draw((Drawing){.mesh = mesh, .groups = groups, .groups_end = end, .solid = &solid});
    for (size_t b = 0; b < spec->boundary_count; b++) {
        free(groups[b].name);
        free(groups[b].members);
    }
    free(groups);
    free(solid.members);
    return text;
}
