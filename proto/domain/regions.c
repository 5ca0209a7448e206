// Divides a mesh into fluid and solid.
#include <stdlib.h>
#include <strings.h>

#include "proto/base/memory.h"
#include "proto/base/names.h"
#include "proto/domain/placement.h"
#include "proto/mesh/cell.h"
#include "proto/mesh/words.h"

enum { IN_FLUID = 1, IN_SOLID = 2, IN_BOTH = 3, MEMBERSHIPS };

static void mark_region(Selection cells, unsigned char mark, unsigned char *marks) {
    for (int i = 0; i < cells.count; i++)
        marks[cells.items[i]] |= mark;
    free(cells.items);
}

// Of two regions, one inside the other, the inner one keeps its cells.
static void divide_cells(Domain *domain, const Spec *spec, const unsigned char *marks,
                         Diagnostics *faults) {
    const Mesh *mesh = domain->mesh;
    int counts[MEMBERSHIPS] = {0};
    Phrase example[MEMBERSHIPS] = {{""}};
    const Words *words = words_for(mesh->dimension);
    for (int cell = 0; cell < mesh->cell_count; cell++)
        if (counts[marks[cell]]++ == 0)
            example[marks[cell]] = words_point(mesh->dimension, cell_center(mesh, cell));
    if (counts[0])
        diagnostics_add(faults, "/fluid/region",
                        "%d %s, such as the one at %s, are neither in \"%s\" nor in a "
                        "solid's region; leave the fluid's `region` out to make them fluid, or "
                        "remove them from the mesh",
                        counts[0], words->cells, example[0].text, spec->fluid.region);
    else if (spec->solid.material_count > 1 && counts[IN_BOTH] == mesh->cell_count)
        diagnostics_add(faults, "/solid/regions", "the solid takes every %s, which leaves no fluid",
                        words->cell);
    else if (spec->solid.material_count > 1 && counts[IN_BOTH] && counts[IN_FLUID] &&
             counts[IN_SOLID])
        diagnostics_add(faults, "/solid/regions",
                        "\"%s\" and the solid share %d %s, such as the one at %s; put "
                        "each in one of the two",
                        spec->fluid.region, counts[IN_BOTH], words->cells, example[IN_BOTH].text);
    else if (counts[IN_BOTH] == mesh->cell_count)
        diagnostics_add(faults, "/solid/region",
                        "\"%s\" takes every %s, which leaves no fluid; name another region",
                        spec->solid.materials[0].region, words->cell);
    else if (counts[IN_BOTH] && counts[IN_FLUID] && counts[IN_SOLID])
        diagnostics_add(faults, "/solid/region",
                        "\"%s\" and \"%s\" share %d %s, such as the one at %s; put "
                        "each in one of the two",
                        spec->fluid.region, spec->solid.materials[0].region, counts[IN_BOTH],
                        words->cells, example[IN_BOTH].text);
    for (int cell = 0; cell < mesh->cell_count; cell++)
        domain->solid[cell] =
            marks[cell] == IN_SOLID || (marks[cell] == IN_BOTH && counts[IN_SOLID] == 0);
}

static bool is_called(const MeshGroup *group, const char *name) {
    return group->kind == GROUP_REGION && strcasecmp(group->name, name) == 0;
}

// Per cell, whether it is fluid although no group that is called so holds it.
static bool *find_unclaimed(const Domain *domain) {
    const Mesh *mesh = domain->mesh;
    bool *unclaimed = memory_array(mesh->cell_count, sizeof *unclaimed);
    for (int cell = 0; cell < mesh->cell_count; cell++)
        unclaimed[cell] = !domain->solid[cell];
    for (const MeshGroup *group = mesh->groups; group < mesh->groups + mesh->group_count; group++)
        for (int i = 0; i < group->member_count && is_called(group, "fluid"); i++)
            unclaimed[group->members[i]] = false;
    return unclaimed;
}

// A group that holds all the fluid is just its name. One that holds a part may be a solid.
static void warn_of_unassigned_groups(Domain *domain) {
    const Mesh *mesh = domain->mesh;
    bool *unclaimed = find_unclaimed(domain);
    const char **names = memory_array(mesh->group_count, sizeof *names);
    size_t count = 0;
    int all_fluid = 0;
    for (int cell = 0; cell < mesh->cell_count; cell++)
        all_fluid += !domain->solid[cell];
    for (const MeshGroup *group = mesh->groups; group < mesh->groups + mesh->group_count; group++) {
        int fluid = 0;
        bool in_doubt = is_called(group, "solid");
        for (int i = 0; i < group->member_count && group->kind == GROUP_REGION; i++) {
            fluid += !domain->solid[group->members[i]];
            in_doubt |= unclaimed[group->members[i]];
        }
        if (in_doubt && fluid > 0 && fluid < all_fluid)
            names[count++] = group->name;
    }
    char *list = names_list(names, count);
    if (count > 0)
        warnings_add(&domain->warnings, "unassigned_region",
                     "The spec gives no material to the mesh's %s %s, so fluid flows there. Name a "
                     "solid in `solid.region` or `solid.regions`, and leave a rigid obstacle out "
                     "of the mesh. If it "
                     "is all fluid, put it in one %s and name that in "
                     "`fluid.region`.",
                     count > 1 ? "regions" : "region", list,
                     words_for(mesh->dimension)->region_group);
    free(list);
    free((void *)names);
    free(unclaimed);
}

bool place_regions(Domain *domain, const Spec *spec, Diagnostics *faults) {
    const Mesh *mesh = domain->mesh;
    size_t known = faults->count;
    unsigned char *marks = memory_array(mesh->cell_count, sizeof *marks);
    if (spec->fluid.region)
        mark_region(
            groups_select(mesh, GROUP_REGION, spec->fluid.region, NULL, 0, "/fluid/region", faults),
            IN_FLUID, marks);
    else
        for (int cell = 0; cell < mesh->cell_count; cell++)
            marks[cell] = IN_FLUID;
    for (size_t m = 0; m < spec->solid.material_count; m++)
        mark_region(solid_region_cells(mesh, &spec->solid, m, faults), IN_SOLID, marks);
    if (faults->count == known)
        divide_cells(domain, spec, marks, faults);
    if (faults->count == known && !spec->fluid.region)
        warn_of_unassigned_groups(domain);
    free(marks);
    return faults->count == known;
}
