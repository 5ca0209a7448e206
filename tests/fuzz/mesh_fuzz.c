// Any bytes give one fault in UTF-8, or a mesh that can be cut, refined, written and read again.
#include <assert.h>
#include <jansson.h>
#include <stdint.h>
#include <stdlib.h>

#include "proto/base/memory.h"
#include "proto/domain/placement.h"
#include "proto/gmsh/msh.h"
#include "proto/gmsh/read.h"
#include "proto/mesh/cell.h"
#include "proto/mesh/transform.h"

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size);

static void check_text(const char *text) {
    json_t *string = json_string(text);
    assert(string);
    json_decref(string);
}

static void exercise(const Mesh *mesh, Diagnostics *faults) {
    for (const MeshGroup *group = mesh->groups; group < mesh->groups + mesh->group_count; group++) {
        check_text(group->name);
        for (int i = 0; i < group->member_count; i++)
            assert(group->members[i] >= 0 &&
                   group->members[i] <
                       (group->kind == GROUP_BOUNDARY ? mesh->facet_count : mesh->cell_count));
    }
    cell_locate(mesh, mesh->cell_count - 1, cell_center(mesh, 0), &(Point){0});
    Mesh *fine = mesh_refine(mesh);
    assert(fine->facet_count == (mesh->dimension == 2
                                     ? 2 * mesh->facet_count + 3 * mesh->cell_count
                                     : 4 * mesh->facet_count + 8 * mesh->cell_count));
    mesh_free(fine);
    size_t size;
    char *text = msh_format(mesh, &size);
    mesh_free(mesh_parse(text, size, faults));
    free(text);
}

// Replaces the mesh.
static void cut_along_first_group(Mesh **mesh) {
    char *name = memory_text((*mesh)->group_count ? (*mesh)->groups[0].name : "");
    BoundarySpec wall = {.name = name, .kind = BOUNDARY_VELOCITY};
    Domain domain = {.mesh = *mesh, .solid = memory_array((*mesh)->cell_count, sizeof(bool))};
    Spec spec = {.boundaries = &wall, .boundary_count = 1};
    Diagnostics faults = {0};
    bool joined = check_joints(&domain, &spec, &faults);
    assert(faults.count == !joined);
    diagnostics_clear(&faults);
    warnings_clear(&domain.warnings);
    cut_along_walls(&domain, &spec);
    Facets outer = {memory_array(domain.mesh->facet_count, sizeof(Facet)), 0};
    for (int facet = 0; facet < domain.mesh->facet_count; facet++)
        if (mesh_is_outer(domain.mesh, facet))
            outer.items[outer.count++] = mesh_facet_from(domain.mesh, facet, 0);
    domain.boundaries = &outer;
    split_tight_corners(&domain, &spec);
    free(outer.items);
    *mesh = domain.mesh;
    free(domain.solid);
    free(name);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
    Diagnostics faults = {0};
    Mesh *mesh = mesh_parse((const char *)data, size, &faults);
    assert(faults.count == (mesh ? 0 : 1));
    if (mesh) {
        cut_along_first_group(&mesh);
        exercise(mesh, &faults);
    } else {
        check_text(faults.items[0].detail);
    }
    mesh_free(mesh);
    diagnostics_clear(&faults);
    return 0;
}
