// What the steps of laying a spec on its mesh share.
#include "proto/domain/placement.h"

#include <stdlib.h>
#include <string.h>

#include "proto/base/memory.h"

char *placement_pointer(const char *section, const char *name, const char *key) {
    char *escaped = memory_array(2 * strlen(name) + 1, 1), *out = escaped;
    for (const char *c = name; *c; c++)
        if (*c == '~' || *c == '/')
            out = stpcpy(out, *c == '~' ? "~0" : "~1");
        else
            *out++ = *c;
    char *pointer = memory_format("/%s/%s%s%s", section, escaped, key ? "/" : "", key ? key : "");
    free(escaped);
    return pointer;
}

Facet facet_from_fluid(const Domain *domain, int facet) {
    const int *cells = domain->mesh->facets[facet].cells;
    bool second = domain->solid[cells[0]] && cells[1] >= 0 && !domain->solid[cells[1]];
    return mesh_facet_from(domain->mesh, facet, second);
}

int fluid_sides(const Domain *domain, int facet) {
    const int *cells = domain->mesh->facets[facet].cells;
    return !domain->solid[cells[0]] + (cells[1] >= 0 && !domain->solid[cells[1]]);
}
