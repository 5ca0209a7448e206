#include "proto/mesh/groups.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "proto/base/memory.h"
#include "proto/base/names.h"
#include "proto/mesh/topology.h"
#include "proto/mesh/words.h"

void groups_clear(Mesh *mesh) {
    for (int g = 0; g < mesh->group_count; g++) {
        free(mesh->groups[g].name);
        free(mesh->groups[g].members);
    }
    free(mesh->groups);
    mesh->groups = NULL;
    mesh->group_count = 0;
}

// False if no group matches.
static bool collect(const Mesh *mesh, GroupKind kind, const char *name, bool by_number,
                    Selection *selection) {
    bool found = false;
    for (int g = 0; g < mesh->group_count; g++) {
        const MeshGroup *group = &mesh->groups[g];
        char number[16];
        if (by_number)
            snprintf(number, sizeof number, "%d", group->tag);
        if (group->kind != kind || strcmp(by_number ? number : group->name, name) != 0)
            continue;
        int count = selection->count + group->member_count;
        selection->items = memory_resize(selection->items, count, sizeof(int));
        memcpy(selection->items + selection->count, group->members,
               group->member_count * sizeof(int));
        selection->count = count;
        found = true;
    }
    return found;
}

static char *advise(const Mesh *mesh, GroupKind kind, const char *name, const char *const *names,
                    size_t count) {
    for (int g = 0; g < mesh->group_count; g++)
        if (strcmp(mesh->groups[g].name, name) == 0)
            return memory_text(kind == GROUP_BOUNDARY ? "; that is a region"
                                                      : "; that is a boundary");
    const char *nearest = names_nearest(name, names, count);
    if (nearest)
        return memory_format("; did you mean \"%s\"?", nearest);
    if (count > 0)
        return memory_text("");
    const Words *words = words_for(mesh->dimension);
    if (kind == GROUP_BOUNDARY)
        return memory_format("; add %ss in Gmsh, or pick %s with `where`", words->boundary_group,
                             words->facets);
    return memory_format("; add %ss in Gmsh, or, if all is fluid, leave `region` out",
                         words->region_group);
}

static void report_unknown(const Mesh *mesh, GroupKind kind, const char *name,
                           const char *const *more_names, size_t more_count, const char *pointer,
                           Diagnostics *faults) {
    const char **names = memory_array(mesh->group_count + more_count, sizeof *names);
    size_t count = 0;
    for (int g = 0; g < mesh->group_count; g++)
        if (mesh->groups[g].kind == kind)
            names[count++] = mesh->groups[g].name;
    for (size_t i = 0; i < more_count; i++)
        names[count++] = more_names[i];
    char *list = names_list(names, count), *advice = advise(mesh, kind, name, names, count);
    diagnostics_add(faults, pointer, "the mesh has no %s \"%s\" (it has %s)%s",
                    kind == GROUP_BOUNDARY ? "boundary" : "region", name, list, advice);
    free(advice);
    free(list);
    free((void *)names);
}

static void report_empty(const Mesh *mesh, GroupKind kind, const char *name, const char *pointer,
                         Diagnostics *faults) {
    const Words *words = words_for(mesh->dimension);
    char *loose =
        memory_format("a %s must bound a %s or be embedded in it; ", words->border, words->body);
    diagnostics_add(faults, pointer,
                    "the group \"%s\" holds no %s of the mesh; %sin format 2.2, \"Save all "
                    "elements\" drops the groups, so turn it off",
                    name, kind == GROUP_BOUNDARY ? words->facet : words->cell,
                    kind == GROUP_BOUNDARY ? loose : "");
    free(loose);
}

Selection groups_select(const Mesh *mesh, GroupKind kind, const char *name,
                        const char *const *more_names, size_t more_count, const char *pointer,
                        Diagnostics *faults) {
    Selection selection = {0};
    if (!collect(mesh, kind, name, false, &selection) &&
        !collect(mesh, kind, name, true, &selection))
        report_unknown(mesh, kind, name, more_names, more_count, pointer, faults);
    else if (selection.count == 0)
        report_empty(mesh, kind, name, pointer, faults);
    selection.count = sort_unique(selection.items, selection.count);
    return selection;
}
