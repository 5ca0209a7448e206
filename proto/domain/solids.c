// Gives each cell of the solid its material.
#include <stdlib.h>

#include "proto/base/memory.h"
#include "proto/domain/placement.h"
#include "proto/mesh/cell.h"
#include "proto/mesh/words.h"

typedef struct {
    int material;
    Selection cells;
} Region;

static char *region_pointer(const SolidSpec *solid, size_t material) {
    return material == 0
               ? memory_text("/solid/region")
               : placement_pointer("solid/regions", solid->materials[material].region, NULL);
}

Selection solid_region_cells(const Mesh *mesh, const SolidSpec *solid, size_t material,
                             Diagnostics *faults) {
    Diagnostics unheard = {0};
    char *pointer = region_pointer(solid, material);
    Selection cells =
        groups_select(mesh, GROUP_REGION, solid->materials[material].region, NULL, 0, pointer,
                      material == 0 && solid->region_is_optional ? &unheard : faults);
    diagnostics_clear(&unheard);
    free(pointer);
    return cells;
}

static int larger_first(const void *first, const void *second) {
    const Region *a = first, *b = second;
    return a->cells.count != b->cells.count ? b->cells.count - a->cells.count
                                            : a->material - b->material;
}

// One of its cells that an earlier, larger region has without having all of them and more, or -1.
static int find_disputed(const Domain *domain, const Region *region, const int *sizes) {
    const int *cells = region->cells.items;
    int first = domain->material[cells[0]];
    for (int i = 0; i < region->cells.count; i++)
        if (domain->material[cells[i]] != first)
            return cells[domain->material[cells[i]] > 0 ? i : 0];
    return first > 0 && sizes[first] == region->cells.count ? cells[0] : -1;
}

static void report_disputed(const Domain *domain, const SolidSpec *solid, int material, int cell,
                            Diagnostics *faults) {
    const Mesh *mesh = domain->mesh;
    char *pointer = region_pointer(solid, material);
    diagnostics_add(
        faults, pointer, "shares %s with \"%s\", such as the one at %s; put each in one of the two",
        words_for(mesh->dimension)->cells, solid->materials[domain->material[cell]].region,
        words_point(mesh->dimension, cell_center(mesh, cell)).text);
    free(pointer);
}

// Of two regions, one inside the other, the inner one keeps its cells.
static void deal_regions(Domain *domain, const SolidSpec *solid, Diagnostics *faults) {
    size_t count = solid->material_count - 1;
    Region *regions = memory_array(count, sizeof *regions);
    int *sizes = memory_array(solid->material_count, sizeof *sizes);
    for (size_t m = 1; m <= count; m++) {
        regions[m - 1] = (Region){(int)m, solid_region_cells(domain->mesh, solid, m, faults)};
        sizes[m] = regions[m - 1].cells.count;
    }
    qsort(regions, count, sizeof *regions, larger_first);
    for (const Region *region = regions; region < regions + count; region++) {
        int disputed = region->cells.count > 0 ? find_disputed(domain, region, sizes) : -1;
        if (disputed >= 0)
            report_disputed(domain, solid, region->material, disputed, faults);
        for (int i = 0; i < region->cells.count; i++)
            domain->material[region->cells.items[i]] = region->material;
        free(region->cells.items);
    }
    free(sizes);
    free(regions);
}

void place_materials(Domain *domain, const Spec *spec, Diagnostics *faults) {
    const Mesh *mesh = domain->mesh;
    domain->material = memory_array(mesh->cell_count, sizeof *domain->material);
    if (spec->solid.material_count < 2)
        return;
    deal_regions(domain, &spec->solid, faults);
    for (int cell = 0; cell < mesh->cell_count; cell++) {
        if (!domain->solid[cell])
            domain->material[cell] = 0;
        else if (spec->solid.materials[domain->material[cell]].density == 0) {
            diagnostics_add(faults, "/solid",
                            "the %s at %s is in the mesh's \"solid\" but in none of `regions`; "
                            "give the density and both elastic constants here",
                            words_for(mesh->dimension)->cell,
                            words_point(mesh->dimension, cell_center(mesh, cell)).text);
            return;
        }
    }
}
