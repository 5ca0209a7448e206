#include "server/api/mesh_text.h"

#include <stdlib.h>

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
                                      kind == GROUP_REGION ? "cells" : "edges",
                                      group->member_count));
        json_decref(name);
    }
    return groups;
}

char *mesh_text_summary(const Mesh *mesh, const char *id) {
    MeshBox box = mesh_box(mesh);
    json_t *summary = json_pack(
        "{ss si si si s{s[ff] s[ff]} so so}", "id", id, "vertices", mesh->vertex_count, "edges",
        mesh->edge_count, "cells", mesh->cell_count, "bounding_box", "min", box.low[0], box.low[1],
        "max", box.high[0], box.high[1], "regions", count_groups(mesh, GROUP_REGION), "boundaries",
        count_groups(mesh, GROUP_BOUNDARY));
    char *text = json_text_line(summary);
    json_decref(summary);
    return text;
}

static const char *comma_unless_first(int index) {
    return index > 0 ? "," : "";
}

static void draw_group(FILE *out, const Mesh *mesh, const MeshGroup *group) {
    json_t *name = json_string_lossy(group->name);
    json_dumpf(name, out, JSON_ENCODE_ANY);
    json_decref(name);
    fputs(":[", out);
    for (int i = 0; i < group->member_count; i++) {
        int member = group->members[i];
        if (group->kind == GROUP_REGION)
            fprintf(out, "%s%d", comma_unless_first(i), member);
        else
            fprintf(out, "%s[%d,%d]", comma_unless_first(i), mesh->facets[member].vertices[0],
                    mesh->facets[member].vertices[1]);
    }
    fputc(']', out);
}

static void draw_groups(FILE *out, const Mesh *mesh, GroupKind kind) {
    for (int i = 0, drawn = 0; i < mesh->group_count; i++)
        if (mesh->groups[i].kind == kind) {
            fputs(comma_unless_first(drawn++), out);
            draw_group(out, mesh, &mesh->groups[i]);
        }
}

// Printed directly: as jansson's values, the largest mesh would take a gigabyte.
char *mesh_text_drawing(const Mesh *mesh) {
    Text text;
    FILE *out = text_begin(&text);
    fputs("{\"points\":[", out);
    for (int i = 0; i < mesh->vertex_count; i++)
        fprintf(out, "%s[%.9g,%.9g]", comma_unless_first(i), mesh_node(mesh, i)[0],
                mesh_node(mesh, i)[1]);
    fputs("],\"triangles\":[", out);
    for (int i = 0; i < mesh->cell_count; i++)
        fprintf(out, "%s[%d,%d,%d]", comma_unless_first(i), mesh_cell(mesh, i)[0],
                mesh_cell(mesh, i)[1], mesh_cell(mesh, i)[2]);
    fputs("],\"regions\":{", out);
    draw_groups(out, mesh, GROUP_REGION);
    fputs("},\"boundaries\":{", out);
    draw_groups(out, mesh, GROUP_BOUNDARY);
    fputs("}}\n", out);
    return text_end(&text);
}
