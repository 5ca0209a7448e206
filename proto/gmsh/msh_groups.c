// Makes a mesh's groups from the physical groups of its file.
#include <stdlib.h>

#include "proto/base/memory.h"
#include "proto/gmsh/msh.h"
#include "proto/mesh/topology.h"

static int compare_runs(const void *a, const void *b) {
    const MshRun *first = a, *second = b;
    if (first->dimension != second->dimension)
        return first->dimension - second->dimension;
    return first->tag - second->tag;
}

static int compare_groups(const void *a, const void *b) {
    const MeshGroup *first = a, *second = b;
    return first->kind != second->kind ? (int)first->kind - (int)second->kind
                                       : first->tag - second->tag;
}

// Groups of lower dimension, such as curves in space, are of no use.
static bool is_kept(const Mesh *mesh, int dimension) {
    return dimension == mesh->dimension || dimension == mesh->dimension - 1;
}

static GroupKind kind_of(const Mesh *mesh, int dimension) {
    return dimension == mesh->dimension ? GROUP_REGION : GROUP_BOUNDARY;
}

static MeshGroup gather(GroupKind kind, const MshRun *runs, size_t run_count,
                        const int *member_of_element) {
    size_t room = 0;
    for (size_t r = 0; r < run_count; r++)
        room += runs[r].count;
    int *members = memory_array(room, sizeof *members), count = 0;
    for (size_t r = 0; r < run_count; r++)
        for (int element = runs[r].first; element < runs[r].first + runs[r].count; element++)
            if (member_of_element[element] >= 0)
                members[count++] = member_of_element[element];
    return (MeshGroup){kind, runs->tag, NULL, members, sort_unique(members, count)};
}

static void name_groups(Mesh *mesh, const MshFile *file) {
    for (size_t i = 0; i < file->name_count; i++) {
        MeshGroup key = {kind_of(mesh, file->names[i].dimension), .tag = file->names[i].tag};
        MeshGroup *group =
            bsearch(&key, mesh->groups, mesh->group_count, sizeof key, compare_groups);
        if (group && !group->name && is_kept(mesh, file->names[i].dimension))
            group->name = memory_text(file->names[i].text);
    }
    for (int g = 0; g < mesh->group_count; g++)
        if (!mesh->groups[g].name)
            mesh->groups[g].name = memory_format("%d", mesh->groups[g].tag);
}

void msh_build_groups(Mesh *mesh, MshFile *file, const int *facet_of_element,
                      const int *cell_of_element) {
    // A name without elements still makes a group, so that using it can be explained.
    size_t count = file->run_count + file->name_count;
    MshRun *runs = file->runs = memory_resize(file->runs, count, sizeof *runs);
    for (size_t i = 0; i < file->name_count; i++)
        runs[file->run_count++] = (MshRun){file->names[i].dimension, file->names[i].tag, 0, 0};
    qsort(runs, count, sizeof *runs, compare_runs);
    size_t distinct = 0;
    for (size_t r = 0; r < count; r++)
        distinct += r == 0 || compare_runs(&runs[r - 1], &runs[r]) != 0;
    mesh->groups = memory_array(distinct, sizeof *mesh->groups);
    for (size_t first = 0, end = 0; first < count; first = end) {
        while (end < count && compare_runs(&runs[first], &runs[end]) == 0)
            end++;
        GroupKind kind = kind_of(mesh, runs[first].dimension);
        if (is_kept(mesh, runs[first].dimension))
            mesh->groups[mesh->group_count++] =
                gather(kind, runs + first, end - first,
                       kind == GROUP_REGION ? cell_of_element : facet_of_element);
    }
    name_groups(mesh, file);
}
