// Finds the facets and slices on which monitors integrate.
#include <stdlib.h>
#include <string.h>

#include "proto/base/memory.h"
#include "proto/domain/placement.h"
#include "proto/mesh/topology.h"
#include "proto/mesh/words.h"

static const char *const KIND_KEYS[] = {MONITOR_KEYS};

// Those on the axis have no area.
static Facets wetted_facets(const Placement *placement, Selection named) {
    const Domain *domain = placement->domain;
    Facets facets = {memory_array(named.count, sizeof(Facet)), 0};
    Selection inner = {memory_array(named.count, sizeof(int)), 0};
    for (int i = 0; i < named.count; i++) {
        int facet = named.items[i], sides = fluid_sides(domain, facet);
        if (sides == 1 && !is_on_axis(domain->mesh, placement->spec, facet))
            facets.items[facets.count++] = facet_from_fluid(domain, facet);
        else if (sides == 2)
            inner.items[inner.count++] = facet;
    }
    if (inner.count)
        orient_section(domain->mesh, inner, &facets);
    free(inner.items);
    return facets;
}

static Selection select_group(const Placement *placement, const char *name, const char *pointer) {
    const Spec *spec = placement->spec;
    const char **own_names = memory_array(spec->boundary_count, sizeof *own_names);
    size_t count = 0;
    for (size_t b = 0; b < spec->boundary_count; b++)
        if (spec->boundaries[b].where || spec->boundaries[b].elsewhere)
            own_names[count++] = spec->boundaries[b].name;
    Selection facets = groups_select(placement->domain->mesh, GROUP_BOUNDARY, name, own_names,
                                     count, pointer, placement->faults);
    free((void *)own_names);
    return facets;
}

static void add_named_facets(const Placement *placement, const char *name, const char *pointer,
                             Selection *all) {
    const Spec *spec = placement->spec;
    size_t b = 0;
    while (b < spec->boundary_count && strcmp(spec->boundaries[b].name, name) != 0)
        b++;
    bool is_key = b < spec->boundary_count;
    Selection facets = is_key ? placement->selections[b] : select_group(placement, name, pointer);
    all->items = memory_resize(all->items, (size_t)all->count + facets.count, sizeof(int));
    for (int i = 0; i < facets.count; i++)
        all->items[all->count++] = facets.items[i];
    all->count = sort_unique(all->items, all->count);
    if (!is_key)
        free(facets.items);
}

static void place_on_facets(const Placement *placement, const MonitorSpec *monitor,
                            MonitorSite *site, bool boundaries_are_sound) {
    size_t known = placement->faults->count;
    char *pointer = placement_pointer("monitors", monitor->name, KIND_KEYS[monitor->kind]);
    Selection facets = {0};
    for (size_t i = 0; i < monitor->boundary_count; i++)
        add_named_facets(placement, monitor->boundaries[i], pointer, &facets);
    site->facets = wetted_facets(placement, facets);
    if (site->facets.count == 0 && placement->faults->count == known && boundaries_are_sound)
        diagnostics_add(placement->faults, pointer,
                        "no %s of this has fluid beside it%s; name a boundary of the fluid, or its "
                        "interface with the solid",
                        words_for(placement->domain->mesh->dimension)->facet,
                        placement->spec->mesh.axisymmetric
                            ? ", apart from any on the axis, which has no area"
                            : "");
    free(facets.items);
    free(pointer);
}

static void place_on_cut(const Placement *placement, const MonitorSpec *monitor,
                         MonitorSite *site) {
    char *pointer = placement_pointer("monitors", monitor->name, KIND_KEYS[monitor->kind]);
    site->slice = place_slice(placement, monitor->cut, pointer);
    free(pointer);
}

static int count_components(const MonitorSpec *monitor, int dimension) {
    bool is_vector = monitor->kind == MONITOR_FORCE ||
                     (monitor->kind == MONITOR_PROBE && field_is_vector(monitor->field));
    return is_vector ? dimension : 1;
}

void place_monitors(const Placement *placement) {
    bool boundaries_are_sound = placement->faults->count == 0;
    for (size_t m = 0; m < placement->spec->monitor_count; m++) {
        const MonitorSpec *monitor = &placement->spec->monitors[m];
        MonitorSite *site = &placement->domain->monitors[m];
        if (monitor->kind == MONITOR_PROBE)
            place_probe(placement, monitor, site);
        else if (monitor->cut)
            place_on_cut(placement, monitor, site);
        else if (monitor->kind != MONITOR_ERROR)
            place_on_facets(placement, monitor, site, boundaries_are_sound);
        site->components = count_components(monitor, placement->domain->mesh->dimension);
    }
}
