// Writes a mesh as Gmsh would.
#include <stdio.h>
#include <stdlib.h>

#include "proto/gmsh/msh.h"
#include "proto/mesh/topology.h"

static int group_dimension(const Mesh *mesh, const MeshGroup *group) {
    return mesh->dimension - (group->kind == GROUP_BOUNDARY);
}

static void write_members(FILE *out, const Mesh *mesh, const MeshGroup *group, long *element) {
    const Simplex *simplex = simplex_of(group_dimension(mesh, group));
    for (int i = 0; i < group->member_count; i++) {
        int member = group->members[i], nodes[MAX_CELL_NODES] = {0};
        for (int k = 0; k < simplex->node_count; k++)
            nodes[k] = group->kind == GROUP_REGION
                           ? mesh_cell(mesh, member)[msh_node_order(k)]
                           : mesh_side_node(mesh, mesh_facet_from(mesh, member, 0), k);
        if (simplex->dimension == 1) // checkpoints hold a hash of these bytes
            sort_vertices(nodes, 2);
        fprintf(out, "%ld %d 2 %d %d", ++*element, msh_type(simplex->dimension, 2), group->tag,
                group->tag);
        for (int k = 0; k < simplex->node_count; k++)
            fprintf(out, " %d", nodes[k] + 1);
        fputc('\n', out);
    }
}

char *msh_format(const Mesh *mesh, size_t *size) {
    char *text = NULL;
    FILE *out = open_memstream(&text, size);
    if (!out)
        abort();
    long total = 0, element = 0;
    fprintf(out, "$MeshFormat\n2.2 0 8\n$EndMeshFormat\n$PhysicalNames\n%d\n", mesh->group_count);
    for (int g = 0; g < mesh->group_count; g++) {
        const MeshGroup *group = &mesh->groups[g];
        fprintf(out, "%d %d \"%s\"\n", group_dimension(mesh, group), group->tag, group->name);
        total += group->member_count;
    }
    fprintf(out, "$EndPhysicalNames\n$Nodes\n%d\n", mesh->node_count);
    for (int n = 0; n < mesh->node_count; n++) {
        Point point = mesh_point(mesh, n);
        fprintf(out, "%d %.17g %.17g %.17g\n", n + 1, point.at[0], point.at[1], point.at[2]);
    }
    fprintf(out, "$EndNodes\n$Elements\n%ld\n", total);
    for (int g = 0; g < mesh->group_count; g++)
        write_members(out, mesh, &mesh->groups[g], &element);
    fputs("$EndElements\n", out);
    if (fclose(out) != 0)
        abort(); // out of memory
    return text;
}
